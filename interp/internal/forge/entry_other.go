//go:build !amd64 && !arm64

package forge

import "unsafe"

// On other processors Check fails, and nothing below is called.
const entrySize = 0

// Current returns the calling goroutine.
func Current() *Goroutine { return nil }

func firstEntry() unsafe.Pointer  { return nil }
func forwardCode() unsafe.Pointer { return nil }
