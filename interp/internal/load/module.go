package load

import (
	"go/ast"
	"go/scanner"
	"go/token"
	"go/version"
	"maps"
	"os"
	"path/filepath"
	"runtime/metrics"
	"slices"
	"strings"
)

// language is the newest version of Go that scripts can be written in, whichever toolchain has built rhp.
const language = "go1.26"

func tooNew(v string) bool { return version.Compare(version.Lang(v), language) > 0 }

// newerSyntax finds generic methods, which the parser of a later toolchain lets through. For go/types to find all
// else that is too new, it also lowers the version that a file's build constraint asks for.
func (l *Loader) newerSyntax(files []*ast.File) (list scanner.ErrorList) {
	for _, file := range files {
		if tooNew(file.GoVersion) {
			file.GoVersion = language
		}
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Recv != nil && f.Type.TypeParams != nil {
				list.Add(l.Fset.Position(f.Type.TypeParams.Opening), "method must have no type parameters: scripts are in Go "+language[2:])
			}
		}
	}
	return list
}

// A module is what the nearest go.mod says.
type module struct {
	dir, path string
	goVersion string   // as in go1.22
	settings  []string // of GODEBUG, as in panicnil=1
}

func findModule(dir string) module {
	if dir == "" {
		return module{}
	}
	dir, err := filepath.Abs(dir)
	for ; err == nil; dir = filepath.Dir(dir) {
		if text, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil {
			return parseModule(dir, string(Decode(text)))
		}
		if dir == filepath.Dir(dir) {
			break
		}
	}
	return module{}
}

func parseModule(dir, text string) module {
	m := module{dir: dir}
	var block []string // the verb of the parentheses around the line
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(line, "//")
		words := slices.Concat(block, strings.Fields(strings.ReplaceAll(line, "(", " (")))
		if len(words) < 2 {
			continue
		}
		switch verb, value := words[0], strings.Trim(words[1], `"`); {
		case value == "(":
			block = words[:1]
		case value == ")":
			block = nil
		case verb == "module":
			m.path = value
		case verb == "go":
			m.goVersion = "go" + value
		case verb == "godebug":
			m.settings = append(m.settings, value)
		}
	}
	return m
}

// language returns the version of Go that the module's files are in. Before 1.22, loop variables were shared.
func (m module) language() string {
	if !version.IsValid(m.goVersion) || tooNew(m.goVersion) {
		return language
	}
	return version.Lang(m.goVersion)
}

// changes are the settings of GODEBUG that bear on the built-in packages and whose default has changed, each with
// the version that changed it and its value before.
var changes = []struct{ name, version, before string }{
	{"panicnil", "go1.21", "1"},
	{"asynctimerchan", "go1.23", "1"},
	{"winreadlinkvolume", "go1.23", "0"},
	{"winsymlink", "go1.23", "0"},
	{"randseednop", "go1.24", "0"},
	{"urlmaxqueryparams", "go1.24", "0"},
	{"cryptocustomrand", "go1.26", "1"},
	{"urlstrictcolons", "go1.26", "0"},
}

// godebug returns the defaults of GODEBUG for a main package: those of the module's version of Go, amended by its
// godebug lines and then by the //go:debug lines of the files.
func (m module) godebug(files []*ast.File, fail func(at token.Pos, message string)) string {
	values := map[string]string{"default": m.goVersion}
	set := func(setting string) bool {
		name, value, ok := strings.Cut(setting, "=")
		if ok = ok && name != "" && !strings.ContainsAny(setting, " \t,"); ok {
			values[name] = value
		}
		return ok
	}
	for _, setting := range m.settings {
		set(setting)
	}
	for _, file := range files {
		for _, group := range file.Comments {
			for _, c := range group.List {
				if words := strings.Fields(c.Text); words[0] == "//go:debug" && c.Pos() < file.Package && !set(strings.Join(words[1:], " ")) {
					fail(c.Pos(), "//go:debug takes one setting, as in panicnil=1")
				}
			}
		}
	}
	base := values["default"]
	delete(values, "default")
	for _, c := range changes {
		_, given := values[c.name]
		if !given && version.IsValid(base) && version.Compare(base, c.version) < 0 && hasSetting(c.name) {
			values[c.name] = c.before
		}
	}
	var settings []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		settings = append(settings, name+"="+values[name])
	}
	return strings.Join(settings, ",")
}

// hasSetting reports whether the toolchain that built rhp still has a setting of GODEBUG.
func hasSetting(name string) bool {
	return slices.ContainsFunc(metrics.All(), func(d metrics.Description) bool {
		return d.Name == "/godebug/non-default-behavior/"+name+":events"
	})
}
