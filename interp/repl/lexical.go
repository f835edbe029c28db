package repl

import (
	"go/scanner"
	"go/token"
	"slices"
	"strings"
)

// A lexeme is a token of an input.
type lexeme struct {
	tok    token.Token
	text   string // "\n" for a semicolon that a line's end implies
	offset int
}

// scan returns the tokens of src, which need not be valid, without comments.
func scan(src string) []lexeme {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(src))
	s.Init(file, []byte(src), nil, 0)
	var all []lexeme
	for {
		pos, tok, text := s.Scan()
		if tok == token.EOF {
			return all
		}
		if text == "" {
			text = tok.String()
		}
		all = append(all, lexeme{tok, text, file.Offset(pos)})
	}
}

// written is scan without semicolons.
func written(src string) []lexeme {
	return slices.DeleteFunc(scan(src), func(t lexeme) bool { return t.tok == token.SEMICOLON })
}

func endsInCall(src string) bool {
	tokens := written(src)
	return len(tokens) > 0 && tokens[len(tokens)-1].tok == token.RPAREN
}

// inString reports whether src ends inside a string literal.
func inString(src string) bool {
	const probe = " x"
	tokens := written(src + probe)
	if len(tokens) == 0 {
		return false
	}
	last := tokens[len(tokens)-1]
	return last.tok == token.STRING && strings.HasSuffix(last.text, probe)
}

// operandBefore returns the operand that src ends in, such as a.b[i].c(x).
func operandBefore(src string) string {
	tokens := scan(src)
	if n := len(tokens); n > 0 && tokens[n-1].text == "\n" {
		tokens = tokens[:n-1]
	}
	start, depth := len(src), 0
	for i, t := range slices.Backward(tokens) {
		switch t.tok {
		case token.RPAREN, token.RBRACK, token.RBRACE:
			depth++
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth--
		case token.IDENT:
			if depth == 0 && (i == 0 || tokens[i-1].tok != token.PERIOD) {
				return src[t.offset:]
			}
		case token.PERIOD:
		default:
			if depth == 0 {
				return src[start:]
			}
		}
		if depth < 0 {
			break
		}
		start = t.offset
	}
	return src[start:]
}
