package prover_test

import (
	"context"
	"fmt"
	"log"

	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

func ExampleProve() {
	ctx := context.Background()
	spec := semantics.Source{Name: "spec.hmp", Text: "hid pin: 0..9; reveal pin % 4"}
	impl := semantics.Source{Name: "impl.hmp", Text: "hid pin: 0..9; reveal pin % 2"}

	proved, err := prover.Prove(ctx, spec, impl, prover.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("refines:", proved.Refines)

	// Whoever receives proved.Bytes needs only the checker.
	checked, err := checker.Check(ctx, proved.Bytes, checker.Options{Spec: &spec.Text})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("verified:", checked.Refines, checked.Scope)
	// Output:
	// refines: true
	// verified: true open
}

func ExampleProve_refutation() {
	spec := semantics.Source{Name: "spec.hmp", Text: "hid pin: 0..9; reveal pin % 2"}
	impl := semantics.Source{Name: "impl.hmp", Text: "hid pin: 0..9; reveal pin % 4"}

	// A certified "no" is a result, and not an error.
	proved, err := prover.Prove(context.Background(), spec, impl, prover.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("refines:", proved.Refines)
	fmt.Println("an attacker loses less:", proved.Losses.Impl.Cmp(proved.Losses.Spec) < 0)
	// Output:
	// refines: false
	// an attacker loses less: true
}

func ExampleEvaluate() {
	model := semantics.Source{Name: "retry.hmp", Text: "hid h: bool; while flip(1/3) { reveal h }"}
	e, err := prover.Evaluate(context.Background(), model, prover.EvaluateOptions{})
	if err != nil {
		log.Fatal(err)
	}
	meter := semantics.NewMeter(context.Background(), semantics.Limits{})
	for i, column := range e.Hyper {
		for _, entry := range column.Entries {
			fmt.Println("column", i, e.Frame.Describe(meter, column.Tag, entry.State), column.Scale.Mul(entry.Weight))
		}
	}
	// Output:
	// column 0 (h = false) 1/6
	// column 1 (h = false) 1/3
	// column 1 (h = true) 1/3
	// column 2 (h = true) 1/6
}

func ExampleThreshold() {
	spec := semantics.Source{Name: "spec.hmp", Text: "hid h: bool; reveal h == flip(3/4)"}
	impl := semantics.Source{Name: "impl.hmp", Text: "const t = 1/2; hid h: bool; reveal h == flip(t)"}
	search := prover.Range{Constant: "t", Lo: rat.New(1, 2), Hi: rat.Int(1), Within: rat.New(1, 100)}

	bracket, err := prover.Threshold(context.Background(), spec, impl, search, prover.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("refines at", bracket.RefinesAt, "and is refuted at", bracket.RefutedAt)
	// Output: refines at 3/4 and is refuted at 19/25
}
