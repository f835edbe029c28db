package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// startHeap is about the memory that a script and its first solve take.
const startHeap = 32 << 20

// The first solve of a process would spend half its time on page faults and on collecting
// a tiny heap. So the start of the heap gets huge pages, and is not collected until it is full.
func init() {
	adviseHugePages(make([]byte, startHeap)) // never touched, so it costs nothing
	runtime.GC()
	if os.Getenv("GOGC") == "" {
		usual := debug.SetGCPercent(100 * startHeap / (4 << 20)) // the least goal is 4 MB at 100
		runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
	}
}
