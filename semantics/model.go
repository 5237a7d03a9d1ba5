package semantics

import "github.com/leakcert/leakcert/semantics/internal/model"

type (
	// A Value is an immutable value of the language.
	Value = model.Value
	// A Kind is a sort of value or of type.
	Kind = model.Kind
	// A Type is the finite type of a variable or, with less detail, the static type of an expression.
	Type = model.Type
	// A Digest identifies a resolved type, expression or statement: two with one digest mean the same.
	Digest = model.Digest
	// A Constant is a top-level constant with its value.
	Constant = model.Constant
	// A Side is one half of a state.
	Side = model.Side
	// A State holds the values of visible variables, or of hidden ones, as a [Frame] lays them out.
	// It is a string of bits, the high bit of each byte first, with no zero byte at its end.
	State = model.State
	// A Variable is part of the interface, or local to a block.
	Variable = model.Variable
	// A Place is a variable, or an element of one at constant indexes. Two places are nested or apart.
	Place = model.Place
	// An Expr is a resolved expression.
	Expr = model.Expr
	// A Stmt is a resolved statement.
	Stmt = model.Stmt
	// A StmtKind is a form of statement.
	StmtKind = model.StmtKind
	// A Footprint lists the places, declared outside them, that some statements may use.
	Footprint = model.Footprint
	// A Use is a statement's footprint, as numbered pieces of the state.
	Use = model.Use
	// An InterfaceError says why two programs cannot be compared.
	InterfaceError = model.InterfaceError
)

// The kinds.
const (
	Bool   = model.Bool
	Number = model.Number
	Enum   = model.Enum
	Array  = model.Array
	Tuple  = model.Tuple
	Set    = model.Set
)

// The sides. They index arrays of two.
const (
	Visible = model.Visible
	Hidden  = model.Hidden
)

// The statements that remain after resolution, with the fields of a [Stmt] that each uses.
const (
	Abort  = model.Abort
	Assert = model.Assert // Expr
	Reveal = model.Reveal // Expr
	Assign = model.Assign // Targets := Expr, which is a tuple if there are several
	If     = model.If     // Expr, Body, Else
	While  = model.While  // Expr, Body
	Scope  = model.Scope  // Local, and a Body that begins by assigning it
	Atomic = model.Atomic // Body, of which the observer sees only the visible state at the end
)
