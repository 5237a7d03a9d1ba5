package checker_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/leakcert/leakcert/checker"
)

func ExampleCheck() {
	data, err := os.ReadFile("../examples/password/retry.lcert")
	if err != nil {
		log.Fatal(err)
	}
	result, err := checker.Check(context.Background(), data, checker.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Models[1].Name, "refines", result.Models[0].Name+":", result.Refines)

	// The same bytes do not pass for another claim.
	_, err = checker.Check(context.Background(), data, checker.Options{Settings: map[string]string{"c": "9/10"}})
	if rejection, ok := errors.AsType[*checker.Rejection](err); ok {
		fmt.Println(rejection.Class)
	}
	// Output:
	// retry.hmp refines bulk.hmp: true
	// other-claim
}
