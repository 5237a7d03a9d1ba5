// Package semantics gives models their meaning: it resolves source text to a
// [Program], and says what each statement does to a [Hyper].
//
// It is trusted. It holds no search and no floating point, and it does not solve
// loops: a [Machine] hands each one to the rule that its owner supplies.
//
// Most users need only [Source], [Limits] and the two error types. The packages
// prover and checker do the rest.
//
// This package only gives names to what its internal packages define, and turns their stops into errors.
// Each of them imports only those before it: syntax, limits, model, eval, then resolve and hyper.
// Package circuit stands beside this one, on term, gate and symbolic. No verdict rests on sample.
package semantics
