package semantics

import "encoding/binary"

// Shape is a digest of a frame and the fragments that it was made for, in which a place is only its type and where the
// frame puts it. A [Machine] knows no more of a place, so fragments of one shape give the same hypers, as do
// `reveal key[0]` and `reveal key[1]`.
func (f *Frame) Shape(meter *Meter, spec, impl []*Stmt) (d Digest, err error) {
	defer catch(&err)
	s := shape{meter: meter, frame: f}
	s.numbers(f.bytes[Visible], f.bytes[Hidden], len(f.Fields))
	for _, field := range f.Fields {
		s.place(field.Place)
		s.key = append(s.key, boolean(field.Input).String()...)
		s.numbers(field.Initial)
	}
	s.stmts(spec)
	s.stmts(impl)
	return digestOf(s.key), nil
}

// A shape puts the length before every list, so that its key can be read back in one way only.
type shape struct {
	meter *Meter
	frame *Frame
	key   []byte
}

func (s *shape) numbers(list ...int) {
	s.meter.spend(1)
	must(s.meter.room(2 * int64(len(s.key))))
	for _, n := range list {
		s.key = binary.AppendVarint(s.key, int64(n))
	}
}

func (s *shape) place(p Place) {
	s.numbers(int(p.Variable.Side), s.frame.Offset(p))
	s.key = append(s.key, p.Type.digest[:]...)
}

func (s *shape) stmts(list []*Stmt) {
	s.numbers(len(list))
	for _, stmt := range list {
		if s.numbers(int(stmt.Kind)); stmt.Kind == Scope {
			s.place(stmt.Local.Place())
		} else if stmt.Kind != Abort {
			s.exprs(stmt.Expr)
		}
		s.exprs(stmt.Targets...)
		s.stmts(stmt.Body)
		s.stmts(stmt.Else)
	}
}

func (s *shape) exprs(list ...*Expr) {
	s.numbers(len(list))
	for _, e := range list {
		s.key = append(append(s.key, e.Op...), 0)
		switch {
		case e.Place != nil:
			s.place(*e.Place)
		case !e.varies || e.Op == opSlot:
			s.numbers(-1) // no side and no length is negative
			s.key = append(s.key, e.Digest[:]...)
		default:
			s.exprs(e.Args...)
		}
	}
}
