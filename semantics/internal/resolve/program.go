package resolve

import (
	"maps"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/internal/syntax"
)

// A Program is a resolved model.
type Program struct {
	Interface []*model.Variable // in order of name
	Constants []model.Constant  // the top-level ones, as declared
	Body      []*model.Stmt
	Format    int // the first format of certificates whose language has all of its forms

	tree     *syntax.Model
	bindings bindings
}

// Model reads a model and checks its types. Each setting replaces the top-level constant that it names.
func Model(meter *limits.Meter, file *syntax.File, settings map[string]string) *Program {
	defer meter.Leave()
	checkSource(meter, file.Text)
	for _, text := range settings {
		checkSource(meter, text)
	}
	tree, err := syntax.Parse(file, settings, meter.Limits().Nesting, meter.NodesLeft())
	checkSyntax(meter, err)
	written := meter.Nodes() + tree.Nodes
	p := &Program{Format: tree.Format, tree: tree, bindings: bindings{map[*syntax.Decl]*model.Expr{}, map[*syntax.Decl]*model.Type{}, map[*syntax.Decl]routine{}}}
	r := newResolver(meter, p.bindings)
	r.declareInterface(p)
	for _, s := range tree.Stmts {
		switch s.Kind {
		case "const", "type", "routine":
		case "vis", "hid":
			for _, d := range s.Decls {
				if len(s.Args) > 0 {
					p.Body = append(p.Body, r.initialise(s, d))
				}
			}
		default:
			p.Body = r.statement(p.Body, s)
		}
	}
	meter.AddNodes(max(0, written-meter.Nodes())) // the program keeps its declarations, unused ones too
	tree.Stmts = nil
	return p
}

// Prior resolves an expression over the program's inputs and constants.
func (p *Program) Prior(meter *limits.Meter, text string) *model.Expr {
	defer meter.Leave()
	checkSource(meter, text)
	parsed, err := p.tree.ParseExpr(&syntax.File{Name: "--prior", Text: text}, meter.Limits().Nesting)
	checkSyntax(meter, err)
	r := newResolver(meter, bindings{maps.Clone(p.bindings.values), p.bindings.types, p.bindings.routines})
	weight := r.want(model.Number, parsed.Pos, "a prior", r.expr(parsed))
	if model.Draws(weight) {
		limits.Mistake(parsed.Pos, "a prior does not draw")
	}
	for _, place := range model.FootprintOf(meter, []*model.Expr{weight}).Touched {
		if place.Variable.Result {
			limits.Mistake(parsed.Pos, "a prior reads only inputs, and %v is a result", place)
		}
	}
	if len(weight.Args) == 0 {
		return model.Moved(weight, parsed.Pos) // not where the name was declared
	}
	return weight
}

func checkSource(m *limits.Meter, text string) {
	if int64(len(text)) > m.Limits().Source {
		limits.Must(m.Exceeded("source", m.Limits().Source, "bytes in a source"))
	}
	m.Charge(len(text))
}

func checkSyntax(m *limits.Meter, err *syntax.Error) {
	if err == nil {
		return
	}
	switch m.Blame(err.Pos); {
	case err.TooDeep:
		limits.Must(m.Exceeded("nesting", m.Limits().Nesting, "levels of nesting"))
	case err.TooLong:
		m.AddNodes(m.NodesLeft() + 1)
	}
	limits.Mistake(err.Pos, "%s", err.Message)
}

// declareInterface is a first pass: no offset is known until every top-level variable is.
func (r *resolver) declareInterface(p *Program) {
	variables := map[*syntax.Decl]*model.Variable{}
	for _, s := range p.tree.Stmts {
		switch s.Kind {
		case "const":
			d := s.Decls[0]
			r.statement(nil, s)
			p.Constants = append(p.Constants, model.Constant{Name: d.Name, Value: model.ValueOf(r.values[d]), IsSet: d.IsSet})
		case "type", "routine":
			r.statement(nil, s)
		case "vis", "hid":
			t := r.typeOf(s.Type)
			for _, d := range s.Decls {
				v := &model.Variable{Name: d.Name, Side: sideOf(s), Type: t, Result: len(s.Args) > 0}
				p.Interface, variables[d] = append(p.Interface, v), v
				r.values[d] = model.Read(d.Pos, v.Place())
			}
		}
	}
	slices.SortFunc(p.Interface, func(a, b *model.Variable) int { return strings.Compare(a.Name, b.Name) })
	for _, v := range p.Interface {
		r.allocate(v)
	}
	for d, v := range variables {
		r.values[d] = model.Read(d.Pos, v.Place())
	}
}
