package sweep

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/width"
)

// A numberStyle is what a file shows about its decimal mark. It is needed for
// numbers such as 1,234 and 1.234, which may be a thousand and more.
type numberStyle struct {
	point, comma bool // some number has this mark where it cannot group digits
	semicolons   bool // the fields are separated as in countries with decimal commas
}

type numberPatterns struct{ digits, doubtful, plain, grouped, spacing, loneUnit *regexp.Regexp }

// patterns are compiled on first use, to keep them out of the start-up time.
var patterns = sync.OnceValue(func() numberPatterns {
	return numberPatterns{
		digits:   regexp.MustCompile(`[.,]?\d(?:[\d.,' ]*[\d.,])?`),
		doubtful: regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`),
		plain:    regexp.MustCompile(`^\d*([.,]?)\d*$`),
		grouped:  regexp.MustCompile(`^([1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?:'\d{3})+|(?: \d{3})+))([.,]\d*)?$`),
		spacing:  regexp.MustCompile(` ?([-+*()i]) ?`),
		loneUnit: regexp.MustCompile(`(^|[-+(])i`),
	}
})

// respell turns the spellings of Fortran, Python, Julia, Mathematica and
// typography into Go's.
var respell = strings.NewReplacer(
	"−", "-", "–", "-", "’", "'", "*^", "e", "d", "e", "j", "i", "im", "i",
)

func normalise(field string) string {
	field = width.Fold.String(field)
	// A spreadsheet keeps a number as text with ="1" or '1.
	field = strings.Trim(strings.TrimLeft(field, "='"), `"`)
	field = patterns().spacing.ReplaceAllString(respell.Replace(strings.ToLower(field)), "$1")
	return patterns().loneUnit.ReplaceAllString(strings.ReplaceAll(field, "*i", "i"), "${1}1i")
}

// unmark rewrites a run of digits and marks as Go would have it, and returns
// its decimal mark, if any. A run that is no number comes back as it is.
func unmark(run string) (number, mark string) {
	if m := patterns().plain.FindStringSubmatch(run); m != nil {
		return strings.ReplaceAll(run, ",", "."), m[1]
	}
	m := patterns().grouped.FindStringSubmatch(run)
	if m == nil {
		return run, ""
	}
	whole, fraction := m[1], m[2]
	if fraction != "" {
		mark, fraction = fraction[:1], "."+fraction[1:]
	}
	group := whole[len(whole)-4 : len(whole)-3]
	if group == mark {
		return run, ""
	}
	return strings.ReplaceAll(whole, group, "") + fraction, mark
}

// doubtful reports whether a field is a number like 1,234. With an exponent or
// an imaginary unit, digits are never grouped.
func doubtful(field string) bool {
	return patterns().doubtful.MatchString(strings.TrimLeft(field, "+-"))
}

func (s *numberStyle) observe(field string) {
	if field = normalise(field); doubtful(field) {
		return
	}
	for _, run := range patterns().digits.FindAllString(field, -1) {
		_, mark := unmark(run)
		s.point = s.point || mark == "."
		s.comma = s.comma || mark == ","
	}
}

var errNoNumber = errors.New("is not a finite number")

// parse reads a real or complex number. Its errors continue a sentence about the field.
func (s numberStyle) parse(field string) (complex128, error) {
	field = normalise(field)
	if doubtful(field) {
		sure := s.comma && !s.point
		if strings.Contains(field, ".") {
			sure = !s.comma && (s.point || !s.semicolons)
		}
		if !sure {
			return 0, errors.New("may have a decimal mark or a thousands separator; add a 0 at its end or remove the separator")
		}
	}
	// Accountants write −1 as (1), and Python writes 1+2i as (1+2j).
	if strings.HasPrefix(field, "(") && !strings.Contains(field, "i") {
		return 0, errNoNumber
	}
	v, err := strconv.ParseComplex(patterns().digits.ReplaceAllStringFunc(field, func(run string) string {
		number, _ := unmark(run)
		return number
	}), 128)
	if err != nil || !finite(v) || strings.Contains(field, "x") {
		return 0, errNoNumber
	}
	return v, nil
}

// isNumber reports whether a field is a number in some style.
func isNumber(field string) bool {
	_, err := numberStyle{}.parse(field)
	return err != errNoNumber
}
