package colloc

import (
	"slices"
	"sync"
)

// recent holds the last few factored systems. Derivative takes its own solution's from here,
// and a new system takes over the memory of the oldest. Solutions do not hold their
// systems themselves, so that a list of thousands of them stays small.
var recent systemCache

type systemCache struct {
	mu      sync.Mutex
	systems []*system // oldest first
}

const (
	recentSystems = 3
	recentEntries = 1 << 20 // a larger matrix is kept only until the next solve
)

func (c *systemCache) put(s *system) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if s.lu != nil && s.unknowns <= directLimit {
		c.systems = append(c.systems[max(0, len(c.systems)-recentSystems):], s)
	}
}

// take removes and returns the factored system of a mesh, or nil.
func (c *systemCache) take(m *mesh) *system {
	c.mu.Lock()
	defer c.mu.Unlock()
	k := slices.IndexFunc(c.systems, func(s *system) bool { return s.mesh == m })
	if k < 0 {
		return nil
	}
	s := c.systems[k]
	c.systems = slices.Delete(c.systems, k, k+1)
	return s
}

// memory returns room for a matrix, with any contents.
func (c *systemCache) memory(entries int) []complex128 {
	var room []complex128
	c.mu.Lock()
	c.systems = slices.DeleteFunc(c.systems, func(s *system) bool { return cap(s.memory) > recentEntries })
	if len(c.systems) >= recentSystems {
		room = c.systems[0].memory
		c.systems = slices.Delete(c.systems, 0, 1)
	}
	c.mu.Unlock()
	if cap(room) < entries {
		return make([]complex128, entries)
	}
	return room[:entries]
}
