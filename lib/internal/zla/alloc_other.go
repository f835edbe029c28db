//go:build !linux

package zla

// Alloc returns n zeros.
func Alloc(n int) []complex128 { return make([]complex128, n) }
