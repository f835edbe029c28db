package engine

import "fmt"

// An ExitError says that a script called os.Exit, directly or through packages log or flag.
type ExitError struct{ Code int }

func (e *ExitError) Error() string { return fmt.Sprintf("exit status %d", e.Code) }

// A PanicError is a panic that the script did not recover from, a stack overflow or a deadlock.
type PanicError struct{ report string }

// Error returns the panic's value, followed by the script's calls from the innermost on, one to a line.
func (e *PanicError) Error() string { return e.report }
