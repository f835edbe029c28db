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

// closers returns the brackets that would close those left open in src.
func closers(src string) string {
	var open []string
	for _, t := range scan(src) {
		switch t.tok {
		case token.LPAREN:
			open = append(open, ")")
		case token.LBRACK:
			open = append(open, "]")
		case token.LBRACE:
			open = append(open, "}")
		case token.RPAREN, token.RBRACK, token.RBRACE:
			open = open[:max(0, len(open)-1)]
		}
	}
	slices.Reverse(open)
	return strings.Join(open, "")
}
