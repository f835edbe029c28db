package wave

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A role is what the name of a column says that it holds. Where its words differ, the later role in this list prevails.
type role int

const (
	unknown       role = iota
	filler             // a word that adds nothing
	otherAbscissa      // what some fields write for x
	abscissa
	wholeValue
	realPart
	imaginaryPart
	polarPart // a modulus or a phase
	aside     // a row number, or a note on the value
)

// vocabulary holds the words that give a column its role.
var vocabulary = map[role][]string{
	filler:        {"of", "part", "initial", "coordinate"},
	otherAbscissa: {"position", "pos", "distance", "t", "time", "tau", "τ", "xi", "ξ"},
	abscissa:      {"x"},
	wholeValue:    {"q", "u", "psi", "ψ", "phi", "φ", "eta", "η", "y", "v", "f", "a", "e", "value", "field", "amplitude"},
	realPart:      {"re", "real", "ℜ"},
	imaginaryPart: {"im", "imag", "imaginary", "ℑ"},
	polarPart:     {"abs", "mod", "modulus", "magnitude", "mag", "intensity", "power", "arg", "angle", "phase", "theta", "θ"},
	aside:         {"n", "index", "id", "row", "unnamed", "err", "error", "estimate", "sigma", "std", "status"},
}

func roleOf(word string) role {
	for r, words := range vocabulary {
		if slices.Contains(words, word) {
			return r
		}
	}
	return unknown
}

func (r role) isPart() bool { return r >= realPart && r <= polarPart }

// words returns the runs of letters in a text, in lower case. It spells out the parts in qre, Imu, q_i and |q|.
func words(text string) (list []string) {
	text = strings.ReplaceAll(strings.ToLower(text), "|", " abs ")
	letters := map[string]string{"r": "re", "i": "im"}
	for _, word := range strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }) {
		for _, symbol := range [...]string{"q", "u", "psi"} {
			after, before := strings.TrimPrefix(word, symbol), strings.TrimSuffix(word, symbol)
			if after != word && (roleOf(after).isPart() || letters[after] != "") {
				list, word = append(list, symbol), after
			} else if before != word && roleOf(before).isPart() {
				list, word = append(list, before), symbol
			}
		}
		if n := len(list); n > 0 && letters[word] != "" && roleOf(list[n-1]) == wholeValue {
			word = letters[word]
		}
		list = append(list, word)
	}
	return list
}

// A label is the name of a column, with its role and the symbol of the wave that it holds some of.
type label struct {
	name   string
	role   role
	symbol string
}

func newLabel(name string) label {
	l := label{name: name}
	// After a bracket comes a unit or an argument, as in x (m) and q(x, 0), unless it
	// is a part or follows one: q (im), Im(q).
	main, _, _ := strings.Cut(name, " in ")
	main = main[:strings.IndexAny(main+"(", "([{/")]
	outside := len(words(main))
	for i, word := range words(name) {
		switch r := roleOf(word); {
		case r.isPart() && l.role.isPart() && r != l.role: // q (re, im) is no one column
			return label{name: name}
		case r == wholeValue && l.symbol == "" && (i < outside || i == outside && l.role.isPart()):
			l.role, l.symbol = max(l.role, r), word
		case r == unknown && i == 0 && outside > 0:
			return label{name: name}
		case r.isPart() || i < outside:
			l.role = max(l.role, r)
		}
	}
	return l
}

// A choice says which columns hold x, q or its real part, and its imaginary part. That is −1 if there is none.
type choice struct{ x, value, imaginary int }

var errNoNames = errors.New("no column is named x, or none q, u, or q_re and q_im")

// choose finds the columns in a header. Those that do not hold numbers have no name here.
// It returns an error rather than pass over a column that may be a part of q.
func choose(labels []label) (choice, error) {
	find := func(r role, symbol string) (found []int) {
		for i, l := range labels {
			if l.role == r && (r < wholeValue || l.symbol == symbol || l.symbol == "") {
				found = append(found, i)
			}
		}
		return found
	}
	var symbols []string
	for _, l := range labels {
		if l.role >= wholeValue && l.role <= imaginaryPart && l.symbol != "" && !slices.Contains(symbols, l.symbol) {
			symbols = append(symbols, l.symbol)
		}
	}
	symbol := "q"
	if len(symbols) > 0 && !slices.Contains(symbols, symbol) {
		symbol = symbols[0]
	}
	xs, values := find(abscissa, ""), append(find(wholeValue, symbol), find(realPart, symbol)...)
	if xs == nil {
		xs = find(otherAbscissa, "")
	}
	imaginary := append(find(imaginaryPart, symbol), -1)
	either := func(what string, i, j int) error {
		return fmt.Errorf("either of the columns %q and %q may be %s", labels[i].name, labels[j].name, what)
	}
	switch {
	case xs == nil || values == nil:
		return choice{}, errNoNames
	case len(xs) > 1:
		return choice{}, either("x", xs[0], xs[1])
	case len(values) > 1:
		return choice{}, either("q", values[0], values[1])
	case len(imaginary) > 2:
		return choice{}, either("Im q", imaginary[0], imaginary[1])
	case symbol != "q" && len(symbols) > 1:
		return choice{}, fmt.Errorf("either of %s and %s may be q", symbols[0], symbols[1])
	}
	c := choice{xs[0], values[0], imaginary[0]}
	for i, l := range labels {
		if c.imaginary >= 0 || i == c.x || i == c.value || l.name == "" {
			continue
		}
		// A column of q alone may be the whole of it, its real part, its modulus, or the Q of I and Q.
		name := strings.ToLower(l.name)
		besideReal := labels[c.value].role == realPart && l.role != aside
		inPhase := i > c.x && name == "i"
		suggestive := l.role == unknown && (strings.HasPrefix(name, "im") || strings.Contains(name, "complex"))
		if l.role.isPart() || besideReal || inPhase || suggestive {
			return choice{}, fmt.Errorf("the column %q may be a part of q, beside %q", l.name, labels[c.value].name)
		}
	}
	return c, nil
}

// byPosition is the choice for a table with no header, under some free text. That must not speak against it.
func byPosition(columns int, text string) (choice, error) {
	var roles []role
	for _, word := range words(text) {
		roles = append(roles, roleOf(word))
	}
	re, im := slices.Index(roles, realPart), slices.Index(roles, imaginaryPart)
	contrary := slices.Contains(roles, polarPart) || im >= 0 && (im < re || slices.Contains(roles[im:], aside))
	saysComplex := re >= 0 && im >= 0 || strings.Contains(strings.ToLower(text), "complex")
	switch {
	case columns == 2:
		return choice{0, 1, -1}, nil
	case columns != 3:
		return choice{}, fmt.Errorf("no row names the columns x and q, and there are %d of them, not 2 or 3", columns)
	case contrary || slices.Contains(roles, abscissa) && !saysComplex:
		return choice{}, fmt.Errorf("the text %q leaves it in doubt whether the columns are x, Re q and Im q", text)
	}
	return choice{0, 1, 2}, nil
}
