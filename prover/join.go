package prover

import (
	"context"
	"errors"
	"fmt"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/semantics"
)

// ErrNoChain says that verified certificates do not form a chain of open refinements.
var ErrNoChain = errors.New("the certificates do not form a chain")

// Join chains verified open refinements into one certificate. Each one's implementation must be the next
// one's specification, after resolution. Of opts it uses Attachments, Limits and Progress: the links' own
// attachments are relative to roots that only the caller knows, so they are not carried over.
func Join(ctx context.Context, links []*checker.Result, opts Options) (*Result, error) {
	if len(links) == 0 {
		return nil, fmt.Errorf("%w: there are none", ErrNoChain)
	}
	c := &cert.Certificate{Claim: cert.Claim{Refines: true}, Models: []semantics.Source{links[0].Models[0]}, Attachments: opts.Attachments}
	for i, l := range links {
		if !l.Refines || l.Scope != cert.Open {
			return nil, fmt.Errorf("%w: certificate %d is not an open refinement, and only those compose", ErrNoChain, i+1)
		}
		if i > 0 {
			impl, spec := links[i-1].Programs[len(links[i-1].Programs)-1], l.Programs[0]
			if semantics.Comparable(impl, spec) != nil || !semantics.Same(impl.Body, spec.Body) {
				return nil, fmt.Errorf("%w: the implementation of certificate %d (%q) is not the specification of certificate %d (%q), once their settings are applied",
					ErrNoChain, i, c.Models[len(c.Models)-1].Name, i+1, l.Models[0].Name)
			}
		}
		c.Format = max(c.Format, l.Format)
		c.Models, c.Proofs = append(c.Models, l.Models[1:]...), append(c.Proofs, l.Proofs...)
	}
	return seal(ctx, c, opts)
}
