package rt

import (
	"regexp"
	"runtime"
	"runtime/metrics"
	"slices"
	"strings"
	"time"

	"rhp/interp/internal/forge"
)

// wakers are the compiled functions through which time or the outside world can wake a goroutine that waits on a
// channel or a lock.
var wakers = []string{
	"time.After", "time.Tick", "time.NewTi", "context.WithTimeout", "context.WithDeadline", "os/signal.", "os/exec.",
	"rhp/lib/interrupt.",
}

func (m *Machine) noteUse(function string) {
	if slices.ContainsFunc(wakers, func(prefix string) bool { return strings.HasPrefix(function, prefix) }) {
		m.canWake = true
	}
}

// watch ends the epoch if all goroutines of the script come to wait for each other. Go finds that out by itself only
// in a process that handles no signals, and then reports the interpreter's stacks.
func (m *Machine) watch(e *epoch, main *forge.Goroutine, finished <-chan struct{}) {
	for pause := 100 * time.Millisecond; ; pause = min(2*pause, 2*time.Second) {
		select {
		case <-finished:
			return
		case <-e.done:
			return
		case <-time.After(pause):
		}
		if naps := m.naps.Load(); naps == m.wakings.Load() && idle() && allBlocked() && naps == m.naps.Load() {
			e.end(fatalError("all goroutines are asleep - deadlock!", main))
		}
	}
}

// idle is a cheap test that spares a busy process the cost of allBlocked.
func idle() bool {
	samples := []metrics.Sample{{Name: "/sched/goroutines/running:goroutines"}, {Name: "/sched/goroutines/runnable:goroutines"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64()+samples[1].Value.Uint64() <= 1
}

var blocked = regexp.MustCompile(`^goroutine [^\[]*\[(chan |select|sync\.|coroutine)`)

// allBlocked reports whether every other goroutine that runs the script or the numerics waits on a channel or a lock.
func allBlocked() bool {
	dump := make([]byte, 1<<16)
	n := runtime.Stack(dump, true)
	for ; n == len(dump); n = runtime.Stack(dump, true) {
		dump = make([]byte, 4*len(dump))
	}
	return !slices.ContainsFunc(strings.Split(string(dump[:n]), "\n\n")[1:], func(stack string) bool {
		ours := strings.Contains(stack, "rhp/interp/internal/rt.") || strings.Contains(stack, "rhp/lib/")
		return ours && !blocked.MatchString(stack)
	})
}
