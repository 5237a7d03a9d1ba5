// Package semantics gives models their meaning: it resolves source text to a
// [Program], and says what each statement does to a [Hyper].
//
// It is trusted. It holds no search and no floating point, and it does not solve
// loops: a [Machine] hands each one to the rule that its owner supplies.
//
// Most users need only [Source], [Limits] and the two error types. The packages
// prover and checker do the rest.
package semantics
