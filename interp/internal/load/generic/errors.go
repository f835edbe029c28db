//go:build ignore

// Package errors adds the generic part of the standard package of that name.
package errors

import "errors"

func AsType[E error](err error) (found E, ok bool) {
	ok = errors.As(err, &found)
	return found, ok
}
