package table_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/table"
)

// The certificate was written by "leakcert prove sharp.csv blurred.csv".
func ExampleSource() {
	certificate, err := os.ReadFile("testdata/blurred.lcert")
	if err != nil {
		log.Fatal(err)
	}
	for _, csv := range []string{
		"secret,yes,no\nalice,0.75,0.25\nbob,0.25,0.75\n", // sharp.csv, as another program saves it
		"secret,yes,no\nalice,0.9,0.1\nbob,0.1,0.9\n",
	} {
		spec, warnings, err := table.Source("spec.csv", []byte(csv), table.Options{})
		if err != nil || warnings != nil {
			log.Fatal(err, warnings)
		}
		checked, err := checker.Check(context.Background(), certificate, checker.Options{Spec: &spec.Text})
		fmt.Println("refines this table:", err == nil && checked.Refines)
	}
	// Output:
	// refines this table: true
	// refines this table: false
}
