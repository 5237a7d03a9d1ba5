package input

import (
	"context"
	"os"
	"regexp"
	"sync"

	"github.com/leakcert/leakcert/internal/matrix"
	"github.com/leakcert/leakcert/semantics"
)

// A Prior is the value of --prior: nothing, "uniform", an expression or a table. It may serve several goroutines.
type Prior struct {
	text   string
	limits semantics.Limits
	tables matrix.Options
	table  func() (matrix.File, error) // nil unless the text may name a file
}

// fileName matches what no expression does: a path from a root or from here, a backslash, or an extension.
var fileName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:\.{0,2}/|~)|\\|[^.]\.\pL[\pL\pN]*$`)
})

// Prior reads the value of --prior. A text that can only be a file's name must be that of a readable one.
func (r Reader) Prior(text string) (Prior, error) {
	p := Prior{text: text, limits: r.Limits, tables: r.TableOptions()}
	table := sync.OnceValues(func() (matrix.File, error) { return r.Table(text) })
	if fileName().MatchString(text) {
		p.table = table
		_, err := table()
		return p, err
	}
	if info, err := os.Stat(text); err == nil && !info.IsDir() && text != semantics.Uniform {
		p.table = table
	}
	return p, nil
}

// ForSource is [Prior.For] for a model that is not yet resolved. It resolves the model only for a table.
func (p Prior) ForSource(ctx context.Context, spec semantics.Source, settings map[string]string, beside []*matrix.Channel) (string, error) {
	if p.table == nil {
		return p.text, nil
	}
	spec.Settings = settings
	program, err := semantics.Resolve(semantics.NewMeter(ctx, p.limits), spec)
	if err != nil {
		return "", err
	}
	return p.For(ctx, program, beside)
}

// For returns the prior as the prover and the checker take it. A table becomes
// an expression over the inputs of spec. Beside is as for [matrix.ReadPrior].
func (p Prior) For(ctx context.Context, spec *semantics.Program, beside []*matrix.Channel) (string, error) {
	if p.table == nil {
		return p.text, nil
	}
	meter := semantics.NewMeter(ctx, p.limits)
	// An expression keeps its meaning whatever files lie about.
	if _, err := spec.Prior(meter, p.text); err == nil {
		return p.text, nil
	}
	file, err := p.table()
	if err != nil {
		return "", err
	}
	inputs, err := inputsOf(meter, spec)
	if err != nil {
		return "", err
	}
	return matrix.ReadPrior(file, inputs, beside, p.tables)
}

func inputsOf(meter *semantics.Meter, p *semantics.Program) (inputs []matrix.Input, err error) {
	for _, v := range p.Interface {
		if v.Result {
			continue
		}
		values, err := v.Type.Values(meter)
		if err != nil {
			return nil, err
		}
		in := matrix.Input{Name: v.Name, Visible: v.Side == semantics.Visible}
		for _, value := range values {
			literal := value.String()
			if err := meter.Hold(int64(64 + len(literal))); err != nil {
				return nil, err
			}
			in.Values = append(in.Values, literal)
		}
		inputs = append(inputs, in)
	}
	return inputs, nil
}
