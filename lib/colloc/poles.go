package colloc

import (
	"fmt"
	"math"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/model"
	"rhp/lib/internal/zla"
)

// poleRounding estimates the effect on the residue of rounding in the residue conditions, which no
// residual on the contour shows. Each is disturbed by the rounding of its terms, or by its own residual,
// which is larger where the terms differ widely in scale. The transposed
// system tells how much each column of the residue depends on each equation.
func (s *system) poleRounding(unknowns [][]complex128, check *check) error {
	if len(s.poles) == 0 {
		return nil
	}
	size, weights := s.state.Size, s.momentWeights(0)
	influence := zla.Vectors(size, s.unknowns)
	for c := range influence {
		for _, b := range s.blocks {
			zla.Axpy(b.spread[c]*overTwoPiI, weights[b.node:][:b.length], influence[c][b.unknown:])
		}
		influence[c] = s.factors.SolveTrans(influence[c])
	}
	u, row := s.density(unknowns), make([]complex128, s.nodes)
	check.onPoles = make([]float64, size*size)
	change := make([]complex128, size*size)
	for k, pole := range s.poles {
		i := s.unknowns - len(s.poles) + k
		e := s.equations[i]
		s.kernel(row, &s.targets[e.node])
		misses := make([]complex128, size)
		for r := range unknowns {
			own := e.diagonal * unknowns[r][i]
			residual, terms := own-e.column[r], geom.Abs(e.column[r])+geom.Abs(own)*(1+pole.LogSize())
			for c, v := range e.column {
				for node, x := range u.entries[r*size+c] {
					term := v * row[node] * x * overTwoPiI
					residual, terms = residual-term, terms+geom.Abs(term)
				}
			}
			misses[r] = complex(max(1e-15*terms, 2*geom.Abs(residual)), 0)
			for c := range size {
				change[r*size+c] = misses[r] * influence[c][i]
			}
		}
		clearance, effect := s.clearance(pole.At), cmat.New(size, size, change)
		direct := cmat.New(size, 1, misses).Mul(u.influence(row, pole, clearance))
		if s.oversampled { // the factors know nothing of an equation that pivoting has passed over
			effect = direct.Scale(2)
		}
		check.poles += u.effect(effect)
		addTo(check.onPoles, 1, entrywise.Moduli(effect, 1))
		check.relative = max(check.relative, balancedSize(entrywise.Moduli(direct, 1), size)/clearance)
	}
	return s.set.Context.Err()
}

// clearance returns the distance from a pole to the nearest other pole or panel.
func (m *mesh) clearance(z complex128) float64 {
	nearest := math.Inf(1)
	for _, pole := range m.poles {
		if pole.At != z {
			nearest = min(nearest, geom.Abs(pole.At-z))
		}
	}
	for _, p := range m.panels {
		_, distance := p.Nearest(z)
		nearest = min(nearest, distance)
	}
	return nearest
}

func (m *mesh) resolvePoles(live []model.Stretch) (err error) {
	for _, pole := range m.state.Poles {
		for _, s := range live {
			if _, on := s.Holds(pole.At); on {
				return fmt.Errorf("the deformed contour runs through the pole at z = %s", geom.Show(pole.At))
			}
		}
	}
	m.poles, err = m.state.Resolved(m.state.Poles)
	return err
}

// poleDistance returns the distance from a panel to the nearest pole.
func (m *mesh) poleDistance(p *panel) float64 {
	nearest := math.Inf(1)
	for _, pole := range m.poles {
		_, distance := p.Nearest(pole.At)
		nearest = min(nearest, distance)
	}
	return nearest
}

// poleRounding returns the effect on moment k of rounding in the residue conditions.
func (s *Solution) poleRounding(k int) float64 {
	farthest := 0.0
	for _, pole := range s.mesh.poles {
		farthest = max(farthest, geom.Abs(pole.At))
	}
	return s.check.poles * math.Pow(farthest, float64(k))
}

// influence returns about the size of the row by which a miss in a residue condition gives Φ·(the true Φ)⁻¹ a pole.
// It says whether first order holds, which the factors of a system that has lost its digits cannot. That row is
// V·Φ⁻¹ at the pole, and c times it is the residue of Φ⁻¹. Beside the pole each is an upper bound.
func (d *density) influence(row []complex128, pole model.Pole, clearance float64) cmat.Matrix {
	step := min(clearance, d.scale+geom.Abs(pole.At)+1) / 4
	phi := cmat.Identity(d.state.Size).Add(d.transform(row, &target{end: pole.At, offset: complex(0, step)}))
	inverse := entrywise.Abs(phi.Inv())
	regular, singular := entrywise.Abs(pole.V).Mul(inverse), entrywise.Abs(pole.U).Transpose().Mul(inverse)
	sizes := make([]complex128, d.state.Size)
	for c := range sizes { // the equation is divided by c where that is large
		direct := real(regular.At(0, c)) * math.Exp(min(600, max(0, real(pole.LogC))))
		sizes[c] = complex(min(direct, real(singular.At(0, c))*step*math.Exp(min(600, max(0, -real(pole.LogC))))), 0)
	}
	return cmat.New(1, len(sizes), sizes)
}
