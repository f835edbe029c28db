package skeleton

import (
	"math"
	"slices"

	"rhp/lib/geom"
)

const (
	// outlineStride is the step through the nodes of a cluster for those that distances are measured from.
	outlineStride = 3
)

// shared is the part of the terms for a panel that it must supply itself. Its neighbours make up the rest.
const shared = 0.5

// thinning is the spacing of the nodes that stand for a long panel, over their distance from the cluster.
const thinning = 0.3

// A neighbourhood is what a cluster is compressed against, besides its proxies: a sample of the panels that reach into its ring.
type neighbourhood struct {
	sources []source
	sensors []sensor
	far     bool // there is more, for which the proxies stand
}

// A search gathers the neighbourhood of a cluster.
type search struct {
	*factoring
	neighbourhood
	disc
	outline []complex128 // some of its nodes, from the centre
}

// neighbours returns the neighbourhood of c, which is a copy of the original, among the clusters of the frontier.
func (f *factoring) neighbours(c, original *cluster, nodes []int, frontier []*cluster) neighbourhood {
	s := search{factoring: f, disc: c.disc}
	for k, node := range nodes {
		if c.height > 0 || k%outlineStride == 0 || k == len(nodes)-1 || f.panelOf[nodes[k-1]] != f.panelOf[nodes[k+1]] {
			s.outline = append(s.outline, f.Nodes[node].minus(s.centre))
		}
	}
	// Only the components that the cluster reads or feeds matter.
	read, fed, feeds := make([]bool, len(f.largest)), make([]bool, len(f.largest)), make([]bool, len(f.Spreads))
	for _, x := range c.sensors {
		read[x.component] = true
	}
	for _, x := range c.sources {
		feeds[f.channel(x)] = true
	}
	for channel, spread := range f.Spreads {
		own := feeds[channel]
		feeds[channel] = false
		for component, v := range spread {
			fed[component], feeds[channel] = fed[component] || own && v != 0, feeds[channel] || read[component] && v != 0
		}
	}
	for _, other := range frontier {
		if other == original || slices.Contains(c.children, other) {
			continue
		} else if geom.Abs(other.disc.centre.minus(s.centre)) > ringRatio*s.radius+other.reach {
			s.far = true
			continue
		}
		sources, sensors := other.outward()
		s.sample(len(sources), other.lu == nil, func(k int) (node, kind int, matters bool) {
			u := f.Unknowns[sources[k].unknown]
			return u.Node, u.Channel, feeds[u.Channel]
		}, func(k, from, to int) {
			s.sources = append(s.sources, source{sources[k].unknown, sources[k].mass * float64(to-from)})
		})
		s.sample(len(sensors), other.lu == nil, func(k int) (node, kind int, matters bool) {
			return sensors[k].node, sensors[k].component, fed[sensors[k].component]
		}, func(k, from, to int) {
			x := sensors[k]
			for _, replaced := range sensors[from:to] {
				x.weight = max(x.weight, replaced.weight)
			}
			if x.weight > f.tol/1e3 {
				s.sensors = append(s.sensors, x)
			}
		})
	}
	return s.neighbourhood
}

// sample goes through a list of sources or sensors, and calls keep for each item k that is to stand for
// those from one index up to another. complete says that the list has all nodes of its panels.
func (s *search) sample(length int, complete bool, item func(k int) (node, kind int, matters bool), keep func(k, from, to int)) {
	for from, to := 0, 0; from < length; from = to {
		first, kind, matters := item(from)
		for to = from + 1; to < length; to++ {
			if node, other, _ := item(to); other != kind || s.panelOf[node] != s.panelOf[first] {
				break
			}
		}
		switch panel, n := &s.Panels[s.panelOf[first]], to-from; {
		case !matters:
		case !s.reaches(panel):
			s.far = true
		case panel.To-panel.From > ShortPanel:
			s.thin(from, to, item, keep)
		default:
			count := n
			if complete {
				count = min(n, s.terms(panel))
			}
			for k := range count {
				low, high := from+k*n/count, from+(k+1)*n/count
				keep((low+high)/2, low, high)
			}
		}
	}
}

func (s *search) reaches(p *Panel) bool {
	centre := s.centre.End + s.centre.Offset
	distance := geom.Abs(p.A - centre)
	if p.To-p.From > 1 {
		_, distance = p.Nearest(centre)
	}
	return distance < ringRatio*s.radius
}

// terms returns the number of nodes of a panel that carry its kernel with the cluster,
// from the widest Bernstein ellipse that keeps clear of the cluster.
func (s *search) terms(p *Panel) int {
	a, b := Point{End: p.A}.minus(s.centre), Point{End: p.B}.minus(s.centre)
	axis := math.Inf(1)
	for _, z := range s.outline {
		axis = min(axis, math.Sqrt(square(z-a))+math.Sqrt(square(z-b)))
	}
	terms := shared * math.Log(s.tol) / -math.Acosh(axis/p.Length())
	if !(terms < ShortPanel) {
		return ShortPanel
	}
	return int(terms) + 2
}

// thin is sample for the items on a long panel. Its kernel alternates between two smooth functions, so they are kept in pairs.
func (s *search) thin(from, to int, item func(k int) (node, kind int, matters bool), keep func(k, from, to int)) {
	at := func(k int) complex128 {
		node, _, _ := item(k)
		return s.Nodes[node].minus(s.centre)
	}
	s.far = true
	for k := from; k < to; {
		z, clearance := at(k), math.Inf(1)
		for _, w := range s.outline {
			clearance = min(clearance, square(z-w))
		}
		next := min(k+2, to)
		for next < to && square(at(next)-z) < thinning*thinning*clearance {
			next++
		}
		if keep(k, k, k+1); k+1 < to {
			keep(k+1, k+1, next)
		}
		k = next
	}
}
