package move

import "rhp/lib/cmat"

// A Factorisation writes a jump as a product of functions of z.
type Factorisation struct {
	Name string
	// Factors returns the factors of the jump g at z, in the order in which they multiply
	// to g, and always as many. They may have poles: those are found and avoided.
	Factors func(z complex128, g cmat.Matrix) []cmat.Matrix
}

// String returns the name.
func (f Factorisation) String() string { return f.Name }

// LDU is lower triangular, diagonal, upper triangular, with ones on the triangles' diagonals.
// Its factors have poles where a leading minor vanishes.
func LDU() Factorisation {
	return Factorisation{"LDU", func(_ complex128, g cmat.Matrix) []cmat.Matrix {
		l, d, u := g.LDU()
		return []cmat.Matrix{l, d, u}
	}}
}

// UDL is LDU in the other order. Its factors have poles where a trailing minor vanishes.
func UDL() Factorisation {
	return Factorisation{"UDL", func(_ complex128, g cmat.Matrix) []cmat.Matrix {
		u, d, l := g.UDL()
		return []cmat.Matrix{u, d, l}
	}}
}

// LU is LDU with the last two factors as one.
func LU() Factorisation {
	return Factorisation{"LU", func(_ complex128, g cmat.Matrix) []cmat.Matrix {
		l, u := g.LU()
		return []cmat.Matrix{l, u}
	}}
}

// UL is UDL with the last two factors as one.
func UL() Factorisation {
	return Factorisation{"UL", func(_ complex128, g cmat.Matrix) []cmat.Matrix {
		u, l := g.UL()
		return []cmat.Matrix{u, l}
	}}
}
