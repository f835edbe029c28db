package load

import (
	"go/scanner"
	"go/types"
	"path"
	"strings"
	"sync"

	"rhp/interp/internal/advice"
)

// ByName maps the name of each built-in package to its import path. Where two have one name, rhp's own comes
// first, and then the shorter path.
var ByName = sync.OnceValue(func() map[string]string {
	rank := func(p string) int {
		if strings.HasPrefix(p, "rhp/") {
			return 0
		}
		return len(p)
	}
	paths := map[string]string{}
	for _, p := range Paths() {
		name := path.Base(strings.TrimSuffix(p, "/v2"))
		if other, taken := paths[name]; !taken || rank(p) < rank(other) {
			paths[name] = p
		}
	}
	return paths
})

// maxCures bounds the work on a file that is wrong throughout.
const maxCures = 50

// addCures follows the checker's message with what to write instead, where that is clear.
func (l *Loader) addCures(unit *Unit, o Options, list scanner.ErrorList, causes map[*scanner.Error]types.Error) {
	p := advice.Package{Types: unit.Pkg, Files: unit.Files, Info: unit.Info, BuiltIn: ByName(), Import: l.Import, Ambient: o.Ambient}
	for _, e := range list[:min(len(list), maxCures)] {
		if cure := p.Cure(causes[e]); cure != "" {
			e.Msg += "\n\thint: " + cure
		}
	}
}
