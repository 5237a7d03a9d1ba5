package reason

import (
	"fmt"

	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/internal/show"
	"github.com/leakcert/leakcert/internal/sums"
	"github.com/leakcert/leakcert/semantics"
)

// Termination reports the initial visible state from which the specification is least likely to end.
func Termination(meter *semantics.Meter, r *checker.Result) (string, error) {
	c, err := Link(meter, r, 0)
	if err != nil {
		return "", err
	}
	starts, err := c.starts()
	runs := c.Slots.Runs(c.Spec)
	least, worst := sums.One, semantics.State("")
	for _, start := range starts {
		if mass := sums.Mass(runs[start]); mass.Cmp(least) < 0 {
			least, worst = mass, start
		}
	}
	if least.IsOne() {
		return "", err
	}
	chance, _ := show.Pair(least, sums.One)
	return fmt.Sprintf("The specification can fail to terminate, and then allows anything. %s it terminates with probability %s%s.",
		c.Given(worst), c.hedge(0, atMost, least), chance), err
}
