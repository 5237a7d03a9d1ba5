package solve

import (
	"math/rand"
	"testing"

	"github.com/leakcert/leakcert/semantics/rat"
)

func TestRandomProblems(t *testing.T) {
	rng := rand.New(rand.NewSource(1))
	for range 3000 {
		p := Problem{Rows: 1 + rng.Intn(3)}
		for side, columns := range []*[]Column{&p.Spec, &p.Impl} {
			for range rng.Intn(4) {
				c := Column{Scale: rat.New(int64(1+side), 3)}
				for x := range p.Rows {
					if w := rng.Int63n(4); w > 0 {
						c.Rows, c.Weights = append(c.Rows, x), append(c.Weights, rat.Int(w))
					}
				}
				if c.Rows != nil {
					*columns = append(*columns, c)
				}
			}
		}
		a, err := Block(t.Context(), p)
		if err == nil {
			err = verify(p, a)
		}
		if err != nil {
			t.Fatal(p, err)
		}
	}
}
