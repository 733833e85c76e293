// Package translate states a policy as a [logic.System]: Procedure 1 (TR) of the iASASP paper.
// It also turns a change into a [logic.Delta], and a run back into a trace.
//
// [Compile] removes hierarchy, exclusive pairs, permissions, trust, alone and
// disjunction. A small disjunction becomes several rules. A large one becomes a
// helper variable that a user may set while one of its alternatives is true, and
// must clear before that could change, so the size stays linear.
//
//	model.go    a property's system
//	expand.go   conditions in disjunctive normal form
//	helper.go   the helper variables
//	classes.go  the initial state
//	editor.go   changes to a policy
//	edit.go     what they do to a system
//	trace.go    a run as a replayed trace
//	run.go      the states along a run
//	shorten.go  dropping the steps that a run does not need
//	smtlib.go   In, Tr and G as an SMT-LIB 2 script
package translate
