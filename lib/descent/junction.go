package descent

import (
	"cmp"
	"math"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/move"
)

const (
	highJunction = 3    // the level from which a junction loses digits that moving it would save
	offCentre    = 0.03 // the share of the extent of its parts by which a junction may miss their middle unexamined
	gain         = 0.8  // the share of the cost that moving a low junction must get below
	maxSites     = 3    // that are tried for one junction
)

// lowerAll moves each junction that stands on a hill, or behind the saddle points that its parts need.
// A closed curve has nothing to hold it either, and is moved whole if that takes it off all its hills.
// Where Φ grows at infinity, the hills say nothing until a g-function has been found.
func (s *search) lowerAll() {
	grows := slices.ContainsFunc(s.Growth(), func(k int) bool { return k != 0 })
	for _, part := range s.Parts() {
		if part.Start() == part.End() && !part.Path[0].Ray && !part.Pinned && !grows {
			if peak := part.Jump.Survey(part.Path...).Peak; peak >= hill {
				s.resize(part, peak, min(highJunction, peak-progress))
			}
		}
	}
	for _, j := range s.Junctions() {
		if isCorner(j) || s.Context().Err() != nil || height(j, j.At) <= highJunction && !s.remote(j) {
			continue
		}
		// Moving another junction may have changed its spokes.
		now := s.Junctions()
		if k := slices.IndexFunc(now, func(other move.Junction) bool { return other.At == j.At }); k >= 0 {
			s.lowerJunction(now[k])
		}
	}
}

// isCorner reports whether a junction is an end, or a mere corner of a part, which taming moves.
func isCorner(j move.Junction) bool {
	return len(j.Spokes) == 1 || len(j.Spokes) == 2 && j.Spokes[0].Jump.Mul(j.Spokes[1].Jump).IsIdentity()
}

// partsAt returns the parts that meet at a junction, running outward.
func (s *search) partsAt(j move.Junction) (parts []move.Part) {
	for _, part := range s.Parts() {
		if part.Start() == j.At {
			parts = append(parts, part)
		} else if part.End() == j.At && !part.Path[0].Ray {
			parts = append(parts, part.Reversed())
		}
	}
	return parts
}

// remote reports whether a junction lies off the middle of its parts, and several of these run over hills.
func (s *search) remote(j move.Junction) bool {
	parts, box, hills := s.partsAt(j), geom.Box{Min: j.At, Max: j.At}, 0
	var sum complex128
	for _, part := range parts {
		sum, box = sum+part.End()-j.At, box.With(part.End())
	}
	if geom.Abs(sum) <= offCentre*box.Size()*float64(len(parts)) {
		return false
	}
	for _, part := range parts {
		if overHill(part.Jump.Survey(part.Path...)) {
			hills++
		}
	}
	return hills > 1
}

// height returns the highest level of a junction's jumps at a point.
func height(j move.Junction, z complex128) float64 {
	level := math.Inf(-1)
	for _, spoke := range j.Spokes {
		level = max(level, spoke.Jump.Level(z))
	}
	return level
}

// lowerJunction moves a junction to the first site from which its parts, once tamed, cost less.
func (s *search) lowerJunction(j move.Junction) {
	sites, goal := s.sites(j), s.Cost()
	if len(sites) > 0 && height(j, j.At) <= highJunction {
		staying := &search{Contour: s.Contour}
		staying.tameAll()
		goal = gain * staying.Cost()
	}
	for _, site := range sites[:min(len(sites), maxSites)] {
		moved, err := s.MoveJunction(j.At, site)
		if err != nil {
			if fault := s.fault(err); fault == nil || !fault.Isolated {
				return
			}
			continue
		}
		trial := &search{Contour: moved.Note("moved the junction at z = %s to %s, where its jumps reach %s and not %s",
			geom.Show(j.At), geom.Show(site), showLevel(height(j, site)), showLevel(height(j, j.At)))}
		if trial.tameAll(); trial.Cost() < goal {
			s.Contour = trial.Contour
			return
		}
	}
}

// sites returns the places that a junction might move to, the best first: the middle of the saddle
// points of its parts, the saddle points themselves, and the lowest point on the parts.
func (s *search) sites(j move.Junction) []complex128 {
	const (
		samples = 32   // on a piece, of which the lowest is refined
		alike   = 1e-6 // the relative distance within which two saddle points are one
	)
	var saddles []complex128
	lowest, size := j.At, s.Bounds().Size()
	for _, part := range s.partsAt(j) {
		for _, z := range s.Saddles(part) {
			if !slices.ContainsFunc(saddles, func(other complex128) bool { return geom.Abs(z-other) < alike*size }) {
				saddles = append(saddles, z)
			}
		}
		for _, p := range part.Path {
			at := func(k float64) complex128 { return p.At(2*k/samples - 1) }
			best, level := 0.0, math.Inf(1)
			for k := 1.0; k < samples; k++ {
				if h := height(j, at(k)); h < level {
					best, level = k, h
				}
			}
			best = geom.Minimise(func(k float64) float64 { return height(j, at(k)) }, best-1, min(best+1, samples-0.5), 20)
			if z := at(best); height(j, z) < height(j, lowest) {
				lowest = z
			}
		}
	}
	var sites []complex128
	for k, a := range saddles {
		for _, b := range saddles[:k] {
			sites = append(sites, rounded((a+b)/2, alike*geom.Abs(a-b)))
		}
	}
	sites = slices.DeleteFunc(slices.Concat(sites, saddles, []complex128{lowest}), func(z complex128) bool {
		return z == j.At || height(j, z) > max(highJunction, height(j, j.At)-progress)
	})
	slices.SortStableFunc(sites, func(a, b complex128) int {
		return cmp.Compare(max(highJunction, height(j, a)), max(highJunction, height(j, b)))
	})
	return sites
}

// rounded returns a point near z with few digits, so that a centre of symmetry is met exactly.
func rounded(z complex128, within float64) complex128 {
	unit := math.Exp2(math.Floor(math.Log2(within)))
	return complex(unit*math.Round(real(z)/unit)+0, unit*math.Round(imag(z)/unit)+0)
}
