package zla

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// Alloc returns n zeros. A large block gets huge pages, since page faults would cost more than filling it.
func Alloc(n int) []complex128 {
	a := make([]complex128, n)
	if n >= 1<<17 { // a block of this size starts on a page
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&a[0])), 16*n), unix.MADV_HUGEPAGE) // without them it is only slower
	}
	return a
}
