package eval

import (
	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
)

// call runs a routine. Its values are dropped when it returns, but for the result.
func (ev *Evaluator) call(e *model.Expr, args []model.Value) model.Value {
	r, caller, made := model.RoutineOf(e), ev.base, ev.made
	for i, t := range r.Params {
		if !model.Fits(ev.Meter, t, args[i]) {
			limits.FaultAt(model.PosOf(e), "the value %s is outside the type of argument %d of %s, which is %s", model.Brief(args[i]), i+1, r.Name, model.BriefType(t))
		}
	}
	if r.Least > ev.Limits().Steps-ev.Steps() { // meet the limit before the work
		limits.Must(ev.Spend(r.Least))
	}
	// A few routines that call one another can ask for any amount of work, so it is bounded as in a circuit.
	if ev.calls++; ev.calls == 1 {
		ev.called = ev.Steps()
	}
	if most := ev.Limits().Circuit; ev.Steps()-ev.called > most {
		limits.Must(ev.Exceeded("circuit", most, "steps in one call of a routine"))
	}
	ev.Making(2 * int64(len(args)+len(r.Lets))) // the slots are copied as they grow
	ev.base, ev.slots = len(ev.slots), append(ev.slots, args...)
	for _, let := range r.Lets {
		v := ev.Value(let)
		ev.slots = append(ev.slots, v)
	}
	result := ev.Value(r.Result)
	values := []model.Value{result}
	if len(r.Results) > 1 {
		values = result.Items()
	}
	for i, t := range r.Results {
		if !model.Fits(ev.Meter, t, values[i]) {
			limits.FaultAt(r.Pos, "the value %s is outside the type of result %d of %s, which is %s", model.Brief(values[i]), i+1, r.Name, model.BriefType(t))
		}
	}
	ev.base, ev.slots, ev.made, ev.calls = caller, ev.slots[:ev.base], made, ev.calls-1
	ev.Making(2 * model.Size(result))
	return result
}
