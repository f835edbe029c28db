package model

import "errors"

type intrinsicError struct{ error }

func (e intrinsicError) Unwrap() error { return e.error }

// Intrinsic marks an error whose cause lies in the problem as posed, so that no deformation could remove it.
func Intrinsic(err error) error { return intrinsicError{err} }

// IsIntrinsic reports whether an error has that mark.
func IsIntrinsic(err error) bool { return errors.As(err, new(intrinsicError)) }
