package colloc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/entrywise"
	"rhp/lib/internal/model"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/zla"
)

// termRounding is the relative error that is allowed for each term of a residue condition: a few roundings.
const termRounding = 1e-15

// poleRounding estimates the effect of rounding in the residue conditions, which no residual on the
// contour shows. Each is disturbed by the rounding of its terms, or by its own residual, which is
// larger where the terms differ widely in scale. The transposed system tells how much each column of
// the residue depends on each equation. That change is the residue of E at the pole, so it is a source.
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
	u, row, rowSizes := s.density(unknowns), make([]complex128, s.nodes), make([]float64, s.nodes)
	sizes := make([][]float64, len(u.entries))
	for e, values := range u.entries {
		sizes[e] = moduli(make([]float64, s.nodes), values)
	}
	for k := 0; k < len(s.poles) && s.set.Context.Err() == nil; k++ {
		pole, i := s.poles[k], s.unknowns-len(s.poles)+k
		e := s.equations[i]
		s.kernel(row, &s.targets[e.node])
		moduli(rowSizes, row)
		misses, owns, weight := make([]complex128, size), make([]complex128, size), make([]complex128, size)
		unmet := false
		for r := range unknowns {
			owns[r], weight[r] = e.diagonal*unknowns[r][i], influence[r][i]
			residual, terms := owns[r]-e.column[r], geom.Abs(e.column[r])+geom.Abs(owns[r])*(1+pole.LogSize())
			for c, v := range e.column {
				if v != 0 {
					residual -= v * overTwoPiI * zla.Dot(row, u.entries[r*size+c])
					terms += geom.Abs(v*overTwoPiI) * floats.Dot(rowSizes, sizes[r*size+c])
				}
			}
			misses[r] = complex(max(termRounding*terms, 2*geom.Abs(residual)), 0)
			unmet = unmet || geom.Abs(residual) > 10*termRounding*terms
		}
		miss, reach := cmat.New(size, 1, misses), cmat.New(1, size, weight)
		clearance, effect := s.clearance(pole.At), miss.Mul(reach)
		direct := miss.Mul(u.influence(row, pole, clearance))
		if s.oversampled { // the factors know nothing of an equation that pivoting has passed over
			effect = direct.Scale(2)
		}
		check.poles += u.effect(effect)
		check.sensitivity += u.effect(cmat.New(size, 1, owns).Mul(reach))
		point := model.Omission{Piece: geom.Segment(pole.At, pole.At)}
		check.sources = append(check.sources, source{point, entrywise.Moduli(effect, 1)})
		relative := balancedSize(entrywise.Moduli(direct, 1), size) / clearance
		if check.relative = max(check.relative, relative); unmet && relative >= firstOrder {
			check.unmet = math.Inf(1)
		} else if unmet {
			check.unmet += u.effect(effect)
		}
	}
	return s.set.Context.Err()
}

func moduli(room []float64, values []complex128) []float64 {
	for k, v := range values {
		room[k] = geom.Abs(v)
	}
	return room
}

// touchyData is the condition number from which the constants at the poles are to blame for a missed tolerance.
// That of positive weights, or of solitons that lie apart, is a few units.
const touchyData = 100

// poleTrouble explains a floor that the residue conditions set.
func (s *Solution) poleTrouble() error {
	full := func(r posing.Residue) bool { return !posing.OffDiagonal(r.N) }
	if slices.ContainsFunc(s.mesh.state.Posed.Residues, full) {
		return errors.New("rounding in the residue conditions sets a floor, " +
			"and only poles whose matrices lie in a block off the diagonal can be flipped; " +
			"conjugate the problem by a constant matrix, or ask for a looser tolerance")
	}
	size, floor := s.measure()
	condition := s.check.sensitivity / max(size, floor)
	if condition < touchyData {
		return errors.New("rounding in the residue conditions or the parametrix sets a floor; " +
			"move close poles apart or ask for a looser tolerance")
	}
	factor := fmt.Sprintf("%.0e", condition)
	if !s.check.trusted() {
		factor += " or more"
	}
	return posing.Intrinsic(fmt.Errorf("the data are ill-conditioned: the solution magnifies relative changes in the "+
		"residue matrices by %s, so their rounding to float64 sets a floor", factor))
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
