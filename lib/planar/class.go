package planar

import (
	"cmp"
	"slices"
)

// A class is a homotopy class: the paths that can be deformed into a polyline without
// passing over any of some points.
//
// Draw a cut from each point to infinity, all in one direction. The cuts that a path
// crosses spell a word, and the class of the path is that word with inverse neighbours
// cancelled.
type class struct{ like, avoid []complex128 }

// Confine returns the graph whose searches find only paths that can be deformed into the
// polyline like without passing over a point of avoid. In a contour, the points are the
// ends of the other parts and the poles of the jump. It replaces any earlier confinement.
func (g *Graph) Confine(like, avoid []complex128) *Graph {
	next := *g
	next.class = class{slices.Clone(like), slices.Clone(avoid)}
	return &next
}

// Admits reports whether a path lies in the class that the graph is confined to.
func (g *Graph) Admits(p Path) bool { return g.class.holds(g.Points(p)) }

// slant turns the plane so that the cuts are vertical. No grid has lines in that direction.
const slant = 0.9273899 + 0.3741071i

// spell appends the cuts that the segment from a to b crosses: k+1 for that of point k
// from left to right, and −k−1 from right to left.
func spell(word []int, a, b complex128, points []complex128) []int {
	a, b = a*slant, b*slant
	sign := 1
	if real(a) > real(b) {
		a, b, sign = b, a, -1
	}
	crossed := make([]int, 0, 8)
	for k, z := range points {
		if z *= slant; real(a) <= real(z) && real(z) < real(b) && cross(b-a, z-a) < 0 {
			crossed = append(crossed, k)
		}
	}
	if len(crossed) > 1 {
		slices.SortFunc(crossed, func(i, j int) int { return sign * cmp.Compare(real(points[i]*slant), real(points[j]*slant)) })
	}
	for _, k := range crossed {
		if letter := sign * (k + 1); len(word) > 0 && word[len(word)-1] == -letter {
			word = word[:len(word)-1]
		} else {
			word = append(word, letter)
		}
	}
	return word
}

func spellAll(polyline, points []complex128) (word []int) {
	for k := 1; k < len(polyline); k++ {
		word = spell(word, polyline[k-1], polyline[k], points)
	}
	return word
}

// model returns the polyline of the class, extended to the given ends.
func (c class) model(from, to complex128) []complex128 {
	return slices.Concat([]complex128{from}, c.like, []complex128{to})
}

// offenders returns points that a polyline passes on the wrong side.
func (c class) offenders(polyline []complex128) []complex128 {
	if len(polyline) == 0 {
		return nil
	}
	model := c.model(polyline[0], polyline[len(polyline)-1])
	slices.Reverse(model)
	word := spellAll(slices.Concat(polyline, model), c.avoid)
	var enclosed, entangled []complex128
	for k, z := range c.avoid {
		if count(word, k+1) != count(word, -k-1) {
			enclosed = append(enclosed, z)
		} else if slices.Contains(word, k+1) {
			entangled = append(entangled, z)
		}
	}
	if enclosed != nil {
		return enclosed
	}
	return entangled
}

func count(word []int, letter int) (n int) {
	for _, l := range word {
		if l == letter {
			n++
		}
	}
	return n
}

func (c class) holds(polyline []complex128) bool { return len(c.offenders(polyline)) == 0 }

// confined answers a query within a class, and on one side of a slit if there is one. It
// heeds a point only once a shortest path has passed it wrongly, so most points cost nothing.
func (g *Graph) confined(q query, c class, s *slit) (Path, error) {
	from, to := int(q.from[0]), int(q.to[0])
	var heeded []complex128
	for states := fewStates; ; {
		if len(heeded) > 0 || s != nil {
			q.cover = newCover(c.model(g.Point(from), g.Point(to)), heeded, s, max(8, states/len(g.split.arcs)))
		}
		t := g.dijkstra(q)
		if t.goal < 0 && q.cover != nil && states < maxStates {
			states = maxStates
			continue
		} else if t.goal < 0 {
			return nil, g.noPath(from, to)
		}
		p := t.back(t.goal).Reverse()
		offenders, before := c.offenders(g.Points(p)), len(heeded)
		if len(offenders) == 0 {
			return p, nil
		}
		for _, z := range offenders {
			if !slices.Contains(heeded, z) {
				heeded = append(heeded, z)
			}
		}
		if len(heeded) == before { // the path runs through a point
			return nil, g.noPath(from, to)
		}
	}
}

// A search in a covering space is cut off where a word is more than maxStray letters from
// the wanted one's beginnings. It opens stray sheets, the nearest first, until it has
// fewStates nodes, or maxStates if that finds no path.
const (
	maxStray  = 3
	fewStates = 1 << 13
	maxStates = 1 << 17
)

// A sheet is a copy of the graph, for the paths that have spelt one word so far.
type sheet struct {
	word  [maxStray]int // what follows the first matched letters of the wanted word
	match int
	turns int // crossings of the slit's cut
}

// A cover is the part of a covering space that a search has met.
type cover struct {
	points  []complex128
	slit    []complex128 // c, if there is one
	wanted  []int
	turns   int
	sheets  []sheet
	index   map[sheet]int32
	limit   int
	scratch []int
}

func newCover(model, points []complex128, s *slit, limit int) *cover {
	c := &cover{points: points, wanted: spellAll(model, points), sheets: []sheet{{}}, index: map[sheet]int32{{}: 0}, limit: limit}
	if s != nil {
		c.slit = []complex128{s.c}
		for _, letter := range spellAll(s.beside, c.slit) {
			c.turns += letter
		}
	}
	return c
}

func (c *cover) arrived(k int32) bool {
	return c.sheets[k] == sheet{match: len(c.wanted), turns: c.turns}
}

// step returns the sheet that a lane leads to from sheet k, or −1 if that is out of bounds.
func (c *cover) step(k int32, from, middle, to complex128) int32 {
	s := c.sheets[k]
	c.scratch = spell(spell(c.scratch[:0], from, middle, c.slit), middle, to, c.slit)
	for _, letter := range c.scratch {
		s.turns += letter
	}
	c.scratch = spell(c.scratch[:0], from, to, c.points)
	for _, letter := range c.scratch {
		stray := maxStray - count(s.word[:], 0)
		switch {
		case stray > 0 && s.word[stray-1] == -letter:
			s.word[stray-1] = 0
		case stray == 0 && s.match > 0 && c.wanted[s.match-1] == -letter:
			s.match--
		case stray == 0 && s.match < len(c.wanted) && c.wanted[s.match] == letter:
			s.match++
		case stray < maxStray:
			s.word[stray] = letter
		default:
			return -1
		}
	}
	if s == c.sheets[k] {
		return k
	}
	if _, known := c.index[s]; !known {
		// The sheets on the way to the goal are never refused.
		if len(c.sheets) >= c.limit && s.word[0] != 0 || s.turns < min(0, c.turns)-1 || s.turns > max(0, c.turns)+1 {
			return -1
		}
		c.index[s], c.sheets = int32(len(c.sheets)), append(c.sheets, s)
	}
	return c.index[s]
}
