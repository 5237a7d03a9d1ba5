package symbolic

import (
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/internal/term"
)

// call stays closed if the routine cannot fault, unless the guide would have it run.
func (r *Runner) call(routine *model.Routine, args []value) value {
	var scalars []*term.Term
	for i, t := range routine.Params {
		scalars = r.fit(scalars, args[i], t)
	}
	if f := r.function(routine); f != nil && !r.expands(f) {
		scalars = r.Call(f, scalars)
	} else {
		scalars = r.expand(routine, scalars)
	}
	results := r.gatherAll(scalars, routine.Results)
	if len(routine.Results) == 1 {
		return results.items[0]
	}
	return results
}

func (r *Runner) gatherAll(scalars []*term.Term, types []*model.Type) value {
	return r.list(len(types), func(i int) value { return r.gather(&scalars, types[i]) })
}

func (r *Runner) expands(f *term.Function) bool {
	if _, asked := r.expanded[f]; !asked {
		r.expanded[f] = r.guide != nil && r.guide.Expand(f)
	}
	return r.expanded[f]
}

// expand runs a routine's body, from the scalars of its arguments to those of its results.
func (r *Runner) expand(routine *model.Routine, args []*term.Term) (results []*term.Term) {
	outer := r.slots
	r.slots = r.gatherAll(args, routine.Params).items
	for _, let := range routine.Lets {
		v := r.value(let)
		r.slots = append(r.slots, v)
	}
	values := r.value(routine.Result)
	if r.slots = outer; len(routine.Results) == 1 {
		return r.fit(nil, values, routine.Results[0])
	}
	for i, t := range routine.Results {
		results = r.fit(results, values.at(i), t)
	}
	return results
}

// function runs a routine once, in a graph of its own, on unknowns of its parameters' types.
// If that needs no condition, then no call faults, and the results' intervals hold for every call.
func (r *Runner) function(routine *model.Routine) *term.Function {
	if _, known := r.functions[routine.Digest]; !known {
		r.account.Keep(16, 1024)
		own := newRunner(r.account, nil, r.functions)
		own.stmt = r.stmt
		for _, t := range routine.Params {
			own.scalars(model.Place{Type: t}, func(p model.Place) { own.Unknown(own.bounds(p.Type)) })
		}
		outputs := own.expand(routine, own.Terms)
		if r.functions[routine.Digest] = nil; own.trace.Conditions == nil {
			r.functions[routine.Digest] = &term.Function{Name: routine.Name, Terms: own.Terms, Outputs: outputs}
		}
	}
	return r.functions[routine.Digest]
}
