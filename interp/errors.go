package interp

import (
	"context"
	"errors"
	"fmt"
)

// An ExitError says that a script called os.Exit, directly or through packages log or flag.
type ExitError struct{ Code int }

func (e *ExitError) Error() string { return fmt.Sprintf("exit status %d", e.Code) }

// A PanicError is a panic that the script did not recover from, a stack overflow or a deadlock.
type PanicError struct{ report string }

// Error returns the panic's value, followed by the script's calls from the innermost on, one to a line.
func (e *PanicError) Error() string { return e.report }

// ExitCode returns the exit code that stands for an error of this package: 0 for nil, the script's own if it exited,
// 2 for a panic, 130 for an interrupt, and otherwise 1.
func ExitCode(err error) int {
	if exit, ok := errors.AsType[*ExitError](err); ok {
		return exit.Code
	}
	switch _, panicked := errors.AsType[*PanicError](err); {
	case err == nil:
		return 0
	case panicked:
		return 2
	case errors.Is(err, context.Canceled):
		return 130
	}
	return 1
}
