// Package solve decides one block: it finds a mediator F, or a loss that shows there is none.
package solve

import "github.com/leakcert/leakcert/semantics/rat"

// A Column is sparse: its entry in row Rows[i] is Scale * Weights[i].
// Rows ascend and are not empty; Scale and every weight are positive.
type Column struct {
	Scale   rat.Rat
	Rows    []int
	Weights []rat.Rat
}

// A Problem asks for F >= 0, with rows that sum to 1, such that Spec·F <= Impl entry by entry.
type Problem struct {
	Rows       int
	Spec, Impl []Column
}

// A Share is one positive entry of a row of F: the part of a Spec column that goes to Impl column To.
type Share struct {
	To   int
	Part rat.Rat
}

// An Action loses Losses[i] in row Rows[i], and Default in every other.
// Rows ascend. Losses are non-negative integers, and none that is listed equals Default.
type Action struct {
	Default rat.Rat
	Rows    []int
	Losses  []rat.Rat
}

// A Loss separates the two sides. Playing Actions[Strategy[z]] on each Impl column z
// loses less, in all, than the best action on each Spec column does.
// There is at least one action, and when Impl has columns Strategy uses every one.
type Loss struct {
	Actions  []Action
	Strategy []int
}

// An Answer holds a Loss or, if that is nil, a Mediator: one row of F for each Spec column, ascending in To.
type Answer struct {
	Mediator [][]Share
	Loss     *Loss
}
