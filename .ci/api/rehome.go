package main

import (
	"go/token"
	"go/types"
	"strings"
)

// A mover copies packages, declaring each internal type where a public alias names it.
type mover struct {
	module string
	homes  map[*types.Named]*types.TypeName
	copies map[*types.Named]*types.Named
}

// rehome returns the API as its users see it. To apidiff a type that has moved behind an
// alias is another type, so it would report every use of it, and compare none of its members.
func rehome(module string, public []*types.Package) (moved []*types.Package) {
	m := &mover{module, map[*types.Named]*types.TypeName{}, map[*types.Named]*types.Named{}}
	for _, p := range public {
		to := types.NewPackage(p.Path(), p.Name())
		moved = append(moved, to)
		for _, name := range p.Scope().Names() {
			old, _ := p.Scope().Lookup(name).(*types.TypeName)
			if old == nil || !old.Exported() {
				continue
			}
			t, _ := types.Unalias(old.Type()).(*types.Named)
			if m.owns(t) && m.homes[t] == nil && (!old.IsAlias() || strings.Contains(t.Obj().Pkg().Path()+"/", "/internal/")) {
				m.homes[t] = types.NewTypeName(token.NoPos, to, name, nil)
				to.Scope().Insert(m.homes[t])
			}
		}
	}
	for i, p := range public {
		for _, name := range p.Scope().Names() {
			if old := p.Scope().Lookup(name); old.Exported() {
				moved[i].Scope().Insert(m.object(moved[i], old)) // a type that is at home there stays
			}
		}
	}
	return moved
}

func (m *mover) owns(t *types.Named) bool {
	return t != nil && t.Obj().Pkg() != nil && strings.HasPrefix(t.Obj().Pkg().Path(), m.module+"/") && t.TypeParams() == nil
}

func (m *mover) object(to *types.Package, old types.Object) types.Object {
	t := m.copy(old.Type())
	switch old := old.(type) {
	case *types.Const:
		return types.NewConst(token.NoPos, to, old.Name(), t, old.Val())
	case *types.Var:
		return types.NewVar(token.NoPos, to, old.Name(), t)
	case *types.Func:
		return types.NewFunc(token.NoPos, to, old.Name(), t.(*types.Signature))
	}
	return types.NewTypeName(token.NoPos, to, old.Name(), t)
}

// copy leaves interfaces and generics as they are, so a moved type in one is reported as a change.
func (m *mover) copy(t types.Type) types.Type {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return m.named(t)
	case *types.Pointer:
		return types.NewPointer(m.copy(t.Elem()))
	case *types.Slice:
		return types.NewSlice(m.copy(t.Elem()))
	case *types.Array:
		return types.NewArray(m.copy(t.Elem()), t.Len())
	case *types.Map:
		return types.NewMap(m.copy(t.Key()), m.copy(t.Elem()))
	case *types.Signature:
		return m.signature(nil, t)
	case *types.Struct:
		var fields []*types.Var
		var tags []string
		for i := range t.NumFields() {
			f := t.Field(i)
			fields, tags = append(fields, types.NewField(token.NoPos, f.Pkg(), f.Name(), m.copy(f.Type()), f.Embedded())), append(tags, t.Tag(i))
		}
		return types.NewStruct(fields, tags)
	default:
		return t
	}
}

func (m *mover) named(t *types.Named) *types.Named {
	if !m.owns(t) {
		return t
	}
	if done := m.copies[t]; done != nil {
		return done
	}
	name := m.homes[t]
	if name == nil {
		name = types.NewTypeName(token.NoPos, t.Obj().Pkg(), t.Obj().Name(), nil)
	}
	moved := types.NewNamed(name, nil, nil)
	m.copies[t] = moved
	moved.SetUnderlying(m.copy(t.Underlying()))
	for method := range t.Methods() {
		if method.Exported() {
			receiver := types.NewVar(token.NoPos, name.Pkg(), "", m.copy(method.Signature().Recv().Type()))
			moved.AddMethod(types.NewFunc(token.NoPos, name.Pkg(), method.Name(), m.signature(receiver, method.Signature())))
		}
	}
	return moved
}

func (m *mover) signature(receiver *types.Var, s *types.Signature) *types.Signature {
	if s.TypeParams() != nil {
		return s
	}
	tuple := func(old *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range old.Variables() {
			vars = append(vars, types.NewParam(token.NoPos, v.Pkg(), v.Name(), m.copy(v.Type())))
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(receiver, nil, nil, tuple(s.Params()), tuple(s.Results()), s.Variadic())
}
