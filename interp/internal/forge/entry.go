//go:build amd64 || arm64

package forge

import "unsafe"

// Current returns the calling goroutine.
func Current() *Goroutine

func firstEntry() unsafe.Pointer
func forwardCode() unsafe.Pointer
