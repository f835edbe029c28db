package colloc

import (
	"sync"
	"sync/atomic"

	"rhp/lib/internal/zla"
)

// recent holds the latest factored system. Derivative takes it if it is its own solution's, and
// otherwise the next system takes over its memory. Solutions do not hold their systems
// themselves, so that a list of thousands of them stays small.
var recent systemSlot

type systemSlot struct {
	atomic.Pointer[system]
	displaced sync.Pool // of systems, when several solves run at once
}

func (c *systemSlot) put(s *system) {
	if s.lu != nil && s.unknowns <= directLimit {
		if old := c.Swap(s); old != nil {
			c.displaced.Put(old)
		}
	}
}

// take removes and returns the factored system of a mesh, or nil.
func (c *systemSlot) take(m *mesh) *system {
	if s := c.Load(); s != nil && s.mesh == m && c.CompareAndSwap(s, nil) {
		return s
	}
	return nil
}

// memory returns room for a matrix, with any contents.
func (c *systemSlot) memory(entries int) []complex128 {
	s := c.Swap(nil)
	if s == nil {
		s, _ = c.displaced.Get().(*system)
	}
	if s != nil && entries <= cap(s.memory) && cap(s.memory) <= 8*entries {
		return s.memory[:entries]
	}
	return zla.Alloc(entries + min(entries/8, 1<<18))[:entries] // the next may be a little larger
}
