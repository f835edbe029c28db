package posing

import "errors"

// The limits on the size of a problem.
const (
	MaxPieces = 2000 // segments, rays and arcs
	// MaxOrder bounds the rows of a jump. The fewest points then take a minute and 3 GB.
	MaxOrder = 100
	// MaxPoles bounds the poles. So many take minutes, and 3 GB to choose their flips.
	MaxPoles = 20000
)

// ErrLimit is wrapped by the error for work past a limit.
var ErrLimit = errors.New("past the limit")

type intrinsicError struct{ error }

func (e intrinsicError) Unwrap() error { return e.error }

// Intrinsic marks an error whose cause lies in the problem as posed, so that no deformation could remove it.
func Intrinsic(err error) error { return intrinsicError{err} }

// IsIntrinsic reports whether an error has that mark.
func IsIntrinsic(err error) bool { return errors.As(err, new(intrinsicError)) }

// ErrNotUnique is wrapped by the error for a problem with no solution or with many.
var ErrNotUnique = errors.New("the problem has no unique solution, or is too close to one that has none")
