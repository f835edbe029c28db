//go:build ignore

// Package reflect adds the generic part of the standard package of that name.
package reflect

import "reflect"

func TypeFor[T any]() reflect.Type { return reflect.TypeOf(new(T)).Elem() }

func TypeAssert[T any](v reflect.Value) (T, bool) {
	t, ok := v.Interface().(T)
	return t, ok
}
