package planar

import (
	"fmt"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/settings"
)

// Grid returns the n×n grid on the rectangle from its lower left to its upper right
// corner, with a vertex in the centre of each cell that is joined to the cell's corners.
// The vertex in column i and row j has the number i + n·j, and the centres follow.
//
// The graph also has a vertex exactly at each point of through. A vertex close to such
// a point is shifted there; otherwise a new one is joined to the triangle around it.
func Grid(low, high complex128, n int, through ...complex128) (*Graph, error) {
	span := high - low
	switch {
	case n < 2 || n > settings.MaxGrid:
		return nil, fmt.Errorf("a grid of %d×%d is past the limit: it must be from 2×2 to %d×%[3]d", n, n, settings.MaxGrid)
	case !geom.Finite(span) || !(min(real(span), imag(span)) > 1e-11*(geom.Abs(low)+geom.Abs(high))):
		return nil, fmt.Errorf("%s and %s are not the lower left and upper right corners of a rectangle", geom.Show(low), geom.Show(high))
	}
	m := mesh{low: low, high: high, cell: geom.Scale(1/float64(n-1), span), pinned: map[int]bool{}}
	at := func(i, j float64) complex128 { // symmetric, so that a symmetric grid has exact axes
		s, t := float64(n-1)-i, float64(n-1)-j
		return complex(real(low)*(s/(s+i))+real(high)*(i/(s+i))+0, imag(low)*(t/(t+j))+imag(high)*(j/(t+j))+0)
	}
	for k := range n * n {
		m.points = append(m.points, at(float64(k%n), float64(k/n)))
	}
	for k := range (n - 1) * (n - 1) {
		i, j := k%(n-1), k/(n-1)
		c, v := len(m.points), i+n*j
		m.points = append(m.points, at(float64(i)+0.5, float64(j)+0.5))
		m.triangles = append(m.triangles, [3]int{v, v + 1, c}, [3]int{v + 1, v + 1 + n, c}, [3]int{v + 1 + n, v + n, c}, [3]int{v + n, v, c})
	}
	for _, z := range through { // first those that are vertices already, so that none of them is shifted
		if v := nearest(m.points, z); m.points[v] == z {
			m.pinned[v] = true
		}
	}
	for _, z := range through {
		if !(real(low) <= real(z) && real(z) <= real(high) && imag(low) <= imag(z) && imag(z) <= imag(high)) {
			return nil, fmt.Errorf("the point %s lies outside the rectangle", geom.Show(z))
		}
		if !m.shift(z) {
			m.insert(z)
		}
	}
	return draw(m.points, m.edges()), nil
}

// A mesh is a triangulated rectangle.
type mesh struct {
	low, high, cell complex128
	points          []complex128
	triangles       [][3]int // anticlockwise
	pinned          map[int]bool
}

// sides tells which sides of the rectangle z lies on.
func (m *mesh) sides(z complex128) [4]bool {
	x, y := 1e-9*real(m.cell), 1e-9*imag(m.cell)
	return [4]bool{real(z-m.low) < x, real(m.high-z) < x, imag(z-m.low) < y, imag(m.high-z) < y}
}

func (m *mesh) area(t [3]int) float64 {
	return cross(m.points[t[1]]-m.points[t[0]], m.points[t[2]]-m.points[t[0]])
}

// shift moves the nearest vertex to z, unless that would spoil a triangle or the rim.
func (m *mesh) shift(z complex128) bool {
	v := nearest(m.points, z)
	old := m.points[v]
	if old == z {
		m.pinned[v] = true
		return true
	}
	if m.pinned[v] || m.sides(old) != m.sides(z) {
		return false
	}
	for _, t := range m.triangles {
		if slices.Contains(t[:], v) {
			before := m.area(t)
			m.points[v] = z
			after := m.area(t)
			if m.points[v] = old; after < 0.3*before {
				return false
			}
		}
	}
	m.points[v], m.pinned[v] = z, true
	return true
}

// insert makes z a new vertex, of one triangle or of the two that share an edge through it.
func (m *mesh) insert(z complex128) {
	v := len(m.points)
	m.points, m.pinned[v] = append(m.points, z), true
	var home [3]int
	best := math.Inf(-1)
	for _, t := range m.triangles {
		for k := range t {
			// The least barycentric coordinate is that of the corner opposite the nearest side.
			side := [3]int{t[k], t[(k+1)%3], t[(k+2)%3]}
			least := m.area([3]int{side[0], side[1], v})
			if least <= m.area([3]int{side[1], side[2], v}) && least <= m.area([3]int{side[2], side[0], v}) && least/m.area(t) > best {
				home, best = side, least/m.area(t)
			}
		}
	}
	a, b := home[0], home[1]
	holds := func(t [3]int) bool { return slices.Contains(t[:], a) && slices.Contains(t[:], b) }
	// fan replaces the triangles that pass a test by those from v to their sides, except for one side.
	fan := func(test func([3]int) bool, keepSide bool) (triangles [][3]int, valid bool) {
		valid = true
		for _, t := range m.triangles {
			if !test(t) {
				triangles = append(triangles, t)
				continue
			}
			for k := range t {
				if part := [3]int{t[k], t[(k+1)%3], v}; keepSide || !holds(part) {
					triangles, valid = append(triangles, part), valid && m.area(part) > 0
				}
			}
		}
		return triangles, valid
	}
	onRim := false
	for k, on := range m.sides(m.points[a]) {
		onRim = onRim || on && m.sides(m.points[b])[k]
	}
	if triangles, valid := fan(holds, false); best < 1e-9 || valid && best < 0.15 && !onRim {
		m.triangles = triangles
		return
	}
	m.triangles, _ = fan(func(t [3]int) bool { return holds(t) && slices.Contains(t[:], home[2]) }, true)
}

func (m *mesh) edges() [][2]int {
	higher := make([][]int, len(m.points))
	var edges [][2]int
	for _, t := range m.triangles {
		for k := range t {
			if u, v := min(t[k], t[(k+1)%3]), max(t[k], t[(k+1)%3]); !slices.Contains(higher[u], v) {
				higher[u], edges = append(higher[u], v), append(edges, [2]int{u, v})
			}
		}
	}
	return edges
}
