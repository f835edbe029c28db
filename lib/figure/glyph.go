package figure

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/stix/stix2mathregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/vg"
)

// Superscripts and subscripts are set from ordinary letters, since fonts have few of
// their own. Each list starts with the digits.
var (
	raised  = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᵅᵝᵞᵟᶿᵠᵡ")
	lowered = []rune("₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₔₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ")
)

// The size and the rise of superscripts and subscripts, in ems.
const scriptSize, superRise, subRise = 0.72, 0.38, -0.18

// mathFont has the symbols that the text font lacks, in a matching style.
var mathFont = sync.OnceValue(func() *sfnt.Font {
	face, err := sfnt.Parse(stix2mathregular.TTF)
	if err != nil {
		panic(err)
	}
	return face
})

// A glyph is a shape of a font, with its size and rise in ems.
type glyph struct {
	face       *sfnt.Font
	index      sfnt.GlyphIndex
	size, rise vg.Length
	accent     bool // it goes on the glyph before, as in z̄
}

// glyphs sets a line of text. A character that no font has is spelt out, as in <U+4E2D>.
func glyphs(line string, face *sfnt.Font) (all []glyph) {
	var buffer sfnt.Buffer
	add := func(text string, size, rise vg.Length) bool {
		var found []glyph
		for _, r := range text {
			g := glyph{face, 0, size, rise, unicode.Is(unicode.Mn, r)}
			if g.index, _ = face.GlyphIndex(&buffer, r); g.index == 0 {
				g.face = mathFont()
				if g.index, _ = g.face.GlyphIndex(&buffer, r); g.index == 0 {
					return false
				}
			}
			found = append(found, g)
		}
		all = append(all, found...)
		return true
	}
	for _, r := range norm.NFC.String(strings.ToValidUTF8(line, "?")) {
		switch plain := norm.NFKD.String(string(r)); {
		case unicode.In(r, unicode.Cf, unicode.Variation_Selector): // meant to be invisible
		case unicode.IsSpace(r) && !unicode.Is(unicode.Zs, r):
			add(" ", 1, 0)
		case slices.Contains(raised, r) && add(plain, scriptSize, superRise):
		case slices.Contains(lowered, r) && add(plain, scriptSize, subRise):
		case unicode.IsControl(r) || !add(string(r), 1, 0) && !add(plain, 1, 0):
			add(fmt.Sprintf("<%U>", r), 1, 0)
		}
	}
	return all
}
