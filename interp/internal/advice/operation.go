package advice

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// assignments gives the operator in each of +=, -= and so on.
var assignments = map[token.Token]token.Token{
	token.ADD_ASSIGN: token.ADD, token.SUB_ASSIGN: token.SUB, token.MUL_ASSIGN: token.MUL, token.QUO_ASSIGN: token.QUO,
}

// complaints are parts of the messages with which go/types rejects an operation.
var complaints = []string{"invalid operation", "overflows", "truncated", "cannot convert", "cannot index", "cannot indirect", "more than one index"}

// operation cures the innermost operation around the error that has sound operands and no result.
func (s site) operation() string {
	if !slices.ContainsFunc(complaints, func(part string) bool { return strings.Contains(s.Msg, part) }) {
		return ""
	}
	for _, n := range s.path {
		if e, ok := n.(ast.Expr); ok && s.Info.TypeOf(e) != nil {
			continue
		}
		switch n := n.(type) {
		case *ast.BinaryExpr:
			if star, ok := leftmost(n.Y).(*ast.StarExpr); ok && n.Op == token.MUL && star.Star == n.OpPos+1 {
				return s.power("Go has no **", rightmost(n.X), star.X)
			}
			return s.binary(n.X, n.Op, n.Y)
		case *ast.AssignStmt:
			op, x, y := assignments[n.Tok], n.Lhs[0], n.Rhs[0]
			switch {
			case op == token.ILLEGAL:
				return ""
			case s.kind(x).isNumber() && s.kind(y).isNumber() && s.kind(x) < s.kind(y):
				return redeclare(text(x), s.kind(y))
			}
			return s.binary(x, op, y)
		case *ast.UnaryExpr:
			if n.Op == token.SUB && s.kind(n.X) == matrix {
				return noOperators + receiver(n.X) + ".Scale(-1)"
			}
		case *ast.IndexExpr:
			return s.index(n.X)
		case *ast.IndexListExpr:
			return s.index(n.X)
		case *ast.CallExpr, ast.Stmt:
			return ""
		}
	}
	return ""
}

const noOperators = "matrices have methods in place of operators: write "

func (s site) index(x ast.Expr) string {
	if s.kind(x) == matrix {
		return noOperators + receiver(x) + ".At(i, j), counted from 0"
	}
	if _, isFunc := s.Info.TypeOf(x).(*types.Signature); isFunc {
		return "a call has round brackets: write " + text(x) + "(…)"
	}
	return ""
}

func (s site) binary(x ast.Expr, op token.Token, y ast.Expr) string {
	a, b := s.kind(x), s.kind(y)
	switch {
	case a == other || b == other:
		return ""
	case op == token.XOR && (a != integer || b != integer):
		return s.power("^ is no power in Go", rightmost(x), leftmost(y))
	case a == matrix || b == matrix:
		return s.matrices(x, op, y)
	case slices.Contains([]token.Token{token.LSS, token.LEQ, token.GTR, token.GEQ}, op) && max(a, b) == complexNumber:
		if a != complexNumber {
			x = y
		}
		return "complex numbers have no order: " + s.write("cmplx.Abs("+text(x)+")") + ", or real(" + text(x) + ")"
	case op == token.REM && max(a, b) == realNumber:
		return "% is for integers: " + s.write("math.Mod("+s.widened(x, realNumber)+", "+s.widened(y, realNumber)+")")
	case a == b || op.Precedence() > token.EQL.Precedence() && !slices.Contains([]token.Token{token.ADD, token.SUB, token.MUL, token.QUO}, op):
		return ""
	case a > b:
		x, a, b = y, b, a
	}
	if s.isUntyped(x) {
		return ""
	}
	names := [...]string{integer: "an integer", realNumber: "real", complexNumber: "complex"}
	return text(x) + " is " + names[a] + ", and Go does not mix it with a " + names[b] + " number: write " + s.widened(x, b)
}

func (s site) matrices(x ast.Expr, op token.Token, y ast.Expr) string {
	if s.kind(x) != matrix && op == token.MUL {
		x, y = y, x
	}
	m, sum := receiver(x), map[token.Token]string{token.ADD: ".Add(", token.SUB: ".Sub("}[op]
	switch both := s.kind(x) == s.kind(y); {
	case both && sum != "":
		return noOperators + m + sum + text(y) + ")"
	case both && op == token.MUL:
		return noOperators + m + ".Mul(" + text(y) + ")"
	case both && op == token.QUO:
		return noOperators + m + ".Mul(" + receiver(y) + ".Inv())"
	case sum != "":
		return "a number and a matrix have no sum: use rh.Identity(n).Scale(c), with the methods Add and Sub"
	case op == token.MUL:
		return noOperators + m + ".Scale(" + s.widened(y, complexNumber) + ")"
	case op == token.QUO && s.kind(x) == matrix:
		divisor := s.widened(y, complexNumber)
		if divisor == text(y) {
			divisor = receiver(y)
		}
		return noOperators + m + ".Scale(1.0 / " + divisor + ")"
	case op == token.QUO:
		return noOperators + receiver(y) + ".Inv().Scale(" + s.widened(x, complexNumber) + ")"
	}
	return ""
}

// Go gives ^ the precedence of +. These two find the operands that a power would have had.

func rightmost(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.BinaryExpr:
		return rightmost(e.Y)
	case *ast.UnaryExpr:
		return rightmost(e.X)
	}
	return e
}

func leftmost(e ast.Expr) ast.Expr {
	if e, ok := e.(*ast.BinaryExpr); ok {
		return leftmost(e.X)
	}
	return e
}

func (s site) power(fault string, base, exponent ast.Expr) string {
	return fault + ": " + s.write(s.raised(base, exponent))
}

// raised writes a power.
func (p *Package) raised(base, exponent ast.Expr) string {
	k, pkg := max(realNumber, p.kind(base), p.kind(exponent)), "math."
	if k == complexNumber {
		pkg = "cmplx."
	}
	switch b, e := receiver(base), text(exponent); {
	case b == "math.E" && k == matrix:
		return receiver(exponent) + ".Exp()"
	case b == "math.E":
		return pkg + "Exp(" + p.widened(exponent, k) + ")"
	case k == matrix && e == "-1":
		return b + ".Inv()"
	case k == matrix && e == "2":
		return b + ".Mul(" + text(base) + ")"
	case k == matrix:
		return "it with the methods Mul, Inv, Exp and Log"
	case e == "2" && isName(base):
		return b + "*" + b
	}
	return pkg + "Pow(" + p.widened(base, k) + ", " + p.widened(exponent, k) + ")"
}
