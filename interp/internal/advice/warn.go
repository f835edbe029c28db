package advice

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// Warnings returns a line for each place in files where valid arithmetic on integers was probably meant for reals.
func Warnings(fset *token.FileSet, files []*ast.File, info *types.Info) (lines []string) {
	p := &Package{Info: info}
	for _, file := range files {
		ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
			if e, ok := n.(*ast.BinaryExpr); ok {
				if warning := p.quotient(e, stack) + p.xor(e, stack); warning != "" {
					lines = append(lines, fmt.Sprintf("%v: %s", fset.Position(e.Pos()), warning))
				}
			}
			return true
		})
	}
	return lines
}

// context returns the widest kind in the arithmetic of which e is a part, and the node that holds that arithmetic.
func (p *Package) context(e ast.Expr, stack []ast.Node) (k kind, holder ast.Node) {
	k = p.kind(e)
	for _, n := range slices.Backward(stack) {
		switch n.(type) {
		case *ast.ParenExpr, *ast.UnaryExpr, *ast.BinaryExpr:
			k = max(k, p.kind(n.(ast.Expr)))
		default:
			return k, n
		}
	}
	return k, nil
}

// quotient warns of a constant division that drops a remainder among real or complex numbers.
func (p *Package) quotient(e *ast.BinaryExpr, stack []ast.Node) string {
	x, y, q := p.Info.Types[e.X].Value, p.Info.Types[e.Y].Value, p.Info.Types[e].Value
	if e.Op != token.QUO || q == nil || x == nil || y == nil || x.Kind() != constant.Int || y.Kind() != constant.Int {
		return ""
	}
	whole := constant.BinaryOp(x, token.QUO_ASSIGN, y) // go/constant's name for the division of integers
	if constant.Sign(constant.BinaryOp(x, token.REM, y)) == 0 || !constant.Compare(q, token.EQL, whole) {
		return ""
	}
	k, holder := p.context(e, stack)
	spec, _ := holder.(*ast.ValueSpec)
	zero, literal := constant.Sign(whole) == 0, isLiteral(e.X) && isLiteral(e.Y)
	// Half of a named count is meant to be whole. A constant with no type yet may go anywhere.
	if k > integer && (zero || literal) || zero && literal && spec != nil && p.isUntyped(spec.Names[0]) {
		cure := "float64(" + text(e.X) + ")/float64(" + text(e.Y) + ")"
		if isDecimal(e.Y) && p.isUntyped(e.X) {
			cure = types.ExprString(e.X) + "/" + text(e.Y) + ".0"
		}
		return fmt.Sprintf("%s/%s is %v, since both are integers: write %s", types.ExprString(e.X), types.ExprString(e.Y), whole, cure)
	}
	return ""
}

// xor warns of ^ between integers, where it reads as a power.
func (p *Package) xor(e *ast.BinaryExpr, stack []ast.Node) string {
	if e.Op != token.XOR {
		return ""
	}
	base, exponent := rightmost(e.X), leftmost(e.Y)
	k, _ := p.context(e, stack)
	if k > integer || text(base) == "2" || text(base) == "10" || text(exponent) == "2" {
		return fmt.Sprintf("^ is exclusive or, and no power: for that, write %s", p.raised(base, exponent))
	}
	return ""
}

func isDecimal(e ast.Expr) bool {
	lit, ok := ast.Unparen(e).(*ast.BasicLit)
	return ok && strings.Trim(lit.Value, "0123456789") == "" && lit.Value[0] != '0'
}
