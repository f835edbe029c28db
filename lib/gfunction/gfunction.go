// Package gfunction finds the g-function of a 2×2 problem from its jumps alone.
//
// Conjugation by exp(gσ₃) multiplies the entries 11, 22, 12 and 21 of a jump by exp(g₋ − g₊),
// exp(g₊ − g₋), exp(g₊ + g₋) and exp(−g₊ − g₋). On each piece of the contour, g makes one entry, the
// pivot, of size one and free of oscillation. A piece whose pivot is off the diagonal is a band.
// The g is right if every other entry is small, or oscillates the way that lets a lens take it.
// The conjugation is exact for any g, so g need only be right up to a bounded term. A small disc
// around each end of a band is left without the square root of g, which keeps all jumps analytic.
//
// Where the contour lies on one line or circle, the bands are sought on it, for any jumps.
// Where it is made of rays whose jumps share a polynomial phase, the bands are curves that
// have to be found, and the new contour is the Stokes graph of g.
// Any other problem that grows at infinity goes to package energy.
package gfunction

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"rhp/lib/contour"
	"rhp/lib/energy"
	"rhp/lib/geom"
	"rhp/lib/internal/model"
	"rhp/lib/internal/passes"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/problem"
	"rhp/lib/internal/settings"
	"rhp/lib/internal/status"
)

// Find is the move that conjugates a problem by its g-function, if it needs one: if it grows
// at infinity, or would stay large or ill-conditioned on every contour. It leaves
// the bands for Lens to open. WithBands gives it a first guess.
func Find(p *contour.Problem, options ...contour.Option) (*contour.Problem, error) {
	set, err := settings.Apply(options)
	if err != nil {
		return nil, err
	}
	given, err := problem.Prepare(p)
	if err != nil {
		return nil, err
	}
	j := job{Settings: set}
	for _, o := range options {
		if g, ok := settings.Carried(o).(guess); ok {
			j.guess = g
		}
	}
	if given.G() != nil {
		return p, nil
	}
	var next *model.State
	j.state = given
	if given.Size == 2 && given.Posed.Order == 2 && (given.Powers == nil || given.Powers[0] == -given.Powers[1]) {
		if given.Powers != nil {
			j.growth = given.Powers[0]
		}
		next, err = j.find()
	} else if j.guess != nil {
		return nil, errors.New("WithBands: a first guess is for 2×2 problems without forcing, that tend to a constant or grow like (n, −n)")
	}
	switch failure := new(failure); {
	case set.Context.Err() != nil:
		return nil, set.Context.Err()
	case next != nil:
		return problem.Of(next), nil
	case err != nil && (!errors.As(err, &failure) || j.guess != nil || j.growth != 0 && posing.IsIntrinsic(err)):
		return nil, err
	case slices.ContainsFunc(given.Powers, func(k int) bool { return max(k, -k) > modestPower }):
		return energy.Find(p, options...)
	}
	return p, nil
}

// modestPower is the growth up to which collocation mostly does without a g-function, and on fewer points.
const modestPower = 6

// A job is one call of Find.
type job struct {
	settings.Settings
	state  *model.State
	growth int
	guess  guess
}

// A failure says why no g-function was found for a problem that needs one.
type failure struct{ reason string }

func (f *failure) Error() string { return "no g-function was found: " + f.reason }

func failed(format string, args ...any) error { return &failure{fmt.Sprintf(format, args...)} }

// find returns nil if the problem needs no g-function, or is of no kind that the searches know.
func (j *job) find() (*model.State, error) {
	status.Say("looking for a g-function")
	next, err := j.onContour()
	moved := func(r *model.Record) bool { return r.Valid != nil }
	if next == nil && slices.ContainsFunc(j.state.Records, moved) && j.state.Posed.Far == nil { // perhaps off its line or circle
		if j.state, err = passes.Prepare(j.Context, j.state.Posed); err == nil {
			j.state, err = passes.FlipPoles(j.Context, j.state) // as before, since the growth is what that leaves
		}
		if err != nil {
			return nil, err
		}
		next, err = j.onContour()
	}
	if next == nil {
		if other, otherErr := j.curved(); other != nil || otherErr != nil {
			return other, otherErr
		}
	}
	return next, err
}

// A guess is the bands that a user expects.
type guess [][]geom.Piece

// WithBands gives Find a first guess at the bands, and makes it look for a g-function even where
// it would see no need. For bands that are curves, only their ends matter.
func WithBands(bands ...contour.Curve) contour.Option {
	var g guess
	var err error
	if len(bands) == 0 {
		err = errors.New("there are none")
	}
	for _, band := range bands {
		pieces, bad := posing.PiecesOf([]contour.Curve{band})
		for _, p := range pieces {
			if p.Ray {
				bad = fmt.Errorf("%v: a band must be finite", band)
			}
		}
		g, err = append(g, pieces), errors.Join(err, bad)
	}
	return settings.Carrying(settings.New(func(*settings.Settings) error {
		if err != nil {
			return fmt.Errorf("WithBands: %w", err)
		}
		return nil
	}), g)
}

// A GFunction is the function g that Find has taken out of a problem: Φ·exp(−gσ₃) is of about
// one size throughout, up to a constant diagonal conjugation.
type GFunction struct{ inner *model.GFunction }

// Of returns the g-function that has been taken out of a problem, such as a solution's Problem.
// It is nil if there is none.
func Of(p *contour.Problem) *GFunction {
	if state, _ := problem.Prepare(p); state != nil && state.G() != nil {
		return &GFunction{state.G()}
	}
	return nil
}

// At returns g(z), which is n·log z + O(1/z) for a problem that grows like (n, −n). On a cut it
// returns the value on the left of a line that runs to the right, and inside a circle.
// For orthogonal polynomials, g is ∫ log(z − x) dμ(x) for the equilibrium measure μ of mass n,
// so on the real line Im g(x)/π is the mass to the right of x.
func (g *GFunction) At(z complex128) complex128 { return g.inner.At(z) }

// Bands returns the bands. One that is curved is given as a polyline.
func (g *GFunction) Bands() []contour.Curve {
	var curves []contour.Curve
	for _, b := range g.inner.Bands {
		curves = append(curves, posing.NewCurve(describe(b), b...))
	}
	return curves
}

// Ends returns the ends of the bands, which are the branch points of g.
func (g *GFunction) Ends() []complex128 { return g.inner.Ends() }

// String lists the bands.
func (g *GFunction) String() string {
	if g == nil {
		return "no g-function"
	}
	return "g-function with " + describeAll(g.inner.Bands)
}

func describe(band []geom.Piece) string {
	from, to := band[0].A, band[len(band)-1].B
	if geom.Abs(from-to) <= band[0].Slack(from) {
		return "band around the whole circle"
	}
	return fmt.Sprintf("band from %s to %s", geom.Show(from), geom.Show(to))
}

func describeAll(bands [][]geom.Piece) string {
	if len(bands) == 0 {
		return "no band"
	}
	names := make([]string, len(bands))
	for k, b := range bands {
		names[k] = "a " + describe(b)
	}
	return strings.Join(names, ", and ")
}
