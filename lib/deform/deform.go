// Package deform moves the contour of a Riemann–Hilbert problem to where its jumps are
// weak, by the greedy algorithms of Wechslberger and Bornemann, "Automatic Deformation of
// Riemann–Hilbert Problems with Applications to the Painlevé II Transcendents".
//
// A Layout puts a problem on a planar graph, which each part weighs by its own jump.
// SimpleDeformation (Algorithm 1) replaces the parts by shortest paths, one at a time,
// and splits the graph along each so that none can cross another. ImproveSharedSubpath
// (Algorithm 2) moves what two paths share by the weight of the product of their jumps.
// LensingDeformation (Algorithm 3) first replaces a part by the factors of its jump.
// MapToRHP turns paths into a problem, and Simplify straightens that problem's contour.
//
// None of these is trusted. Each new contour is laid over the old one, and the check for
// admissibility finds for every face of that overlay the matrix M with Φ new = Φ old · M.
// It refuses the contour unless M turns the old jump into the new on every edge, and is
// analytic and invertible in every face. The same M lets a solution answer for the
// problem first posed. A built-in step that is refused is tried again around the fault,
// and in the end dropped: the result is then the last valid problem.
//
// A Strategy replaces the choices that the algorithms make, and every step is a method
// of Layout that can be called alone.
package deform

import (
	"rhp/lib/contour"
	"rhp/lib/move"
)

// SimpleDeformation returns an equivalent problem whose parts are short paths in a grid,
// in the sense of ∫‖G − I‖ |dz|. The ends of the parts stay, and so do arcs, pinned parts
// and parts whose jump cannot be continued. WithGrid and WithStrategy adjust it.
func SimpleDeformation(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
	return apply((*job).simpleDeformation, p, options)
}

// LensingDeformation returns an equivalent problem in which the heaviest part that a
// factorisation helps is replaced by its factors, and all parts are moved as in
// SimpleDeformation. If no lens opens, the contour stays as it is.
func LensingDeformation(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
	return apply(func(j *job, c *move.Contour) (*move.Contour, error) {
		c, _, err := j.lensingDeformation(c)
		return c, err
	}, p, options)
}

// Simplify returns an equivalent problem with few straight pieces, of about the same
// weight or less. No piece passes over another or over a pole. A corner or junction
// moves only if its jumps are analytic there and multiply to I.
func Simplify(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
	return apply((*job).simplify, p, options)
}

// Deform is the whole method: SimpleDeformation, then LensingDeformation until no lens
// opens or the strategy says stop, then Simplify.
func Deform(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
	return apply((*job).deform, p, options)
}

func (j *job) deform(c *move.Contour) (*move.Contour, error) {
	next, err := j.moved(c)
	if err != nil {
		return nil, err
	}
	next, last := j.completed(Deformed, "", c, next)
	for last.Kind != Dropped && !j.stop(last) {
		if next, last, err = j.lensingDeformation(next); err != nil {
			return nil, err
		}
	}
	return j.simplify(next)
}
