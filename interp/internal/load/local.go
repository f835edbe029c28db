package load

import (
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/scanner"
	"go/types"
	"io"
	"iter"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"rhp/stdlib/bindings"
)

// A File is the name and the undecoded bytes of a source file.
type File struct {
	Name string
	Text []byte
}

// ReadDir reads the files of a folder that go build would take.
func ReadDir(dir string) ([]File, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var files []File
	for _, entry := range entries {
		name := entry.Name()
		if entry.IsDir() || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			continue
		}
		path := filepath.Join(dir, name)
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		context := build.Default
		context.CgoEnabled = false
		context.ReleaseTags = slices.DeleteFunc(slices.Clone(context.ReleaseTags), tooNew)
		context.OpenFile = func(string) (io.ReadCloser, error) {
			return io.NopCloser(strings.NewReader(string(Decode(text)))), nil
		}
		// A file whose head cannot be read is kept, for the parser to say what is wrong with it.
		if match, err := context.MatchFile(dir, name); match || err != nil {
			files = append(files, File{path, text})
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("no Go files to build in %s", dir)
	}
	return files, nil
}

// ParseAll parses the files of one package. Its error is a scanner.ErrorList.
func (l *Loader) ParseAll(files []File) ([]*ast.File, error) {
	var all []*ast.File
	var list scanner.ErrorList
	for _, file := range files {
		syntax, err := l.Parse(file.Name, Decode(file.Text))
		if errs := (scanner.ErrorList)(nil); errors.As(err, &errs) {
			list = append(list, errs...)
		}
		all = append(all, syntax)
	}
	return all, list.Err()
}

// An importer resolves the imports of one package.
type importer struct {
	l       *Loader
	options Options
	module  module
	errors  scanner.ErrorList // those found inside the user's packages
}

// Import looks among the built-in packages, and then among the user's.
func (imp *importer) Import(path string) (*types.Package, error) {
	l := imp.l
	if path == "coroutine" && imp.options.library {
		pkg := l.mirror.declare(path, &bindings.Package{
			Name: path, Funcs: map[string]reflect.Value{"New": reflect.ValueOf(newCoroutine)},
		})
		l.units = append(l.units, &Unit{Pkg: pkg, Library: true})
		return pkg, nil
	}
	pkg, err := l.Import(path)
	if !errors.Is(err, errUnknown) {
		return pkg, err
	}
	if path == "unsafe" || path == "C" {
		return nil, errors.New("not supported in scripts")
	}
	dir := imp.find(path)
	if dir == "" {
		return nil, errors.New("it is neither built into rhp nor a folder beside the script")
	}
	key, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if pkg := l.imported[key]; pkg != nil {
		return pkg, nil
	}
	if l.loading[key] {
		return nil, errors.New("import cycle not allowed")
	}
	l.loading[key] = true
	defer delete(l.loading, key)
	unit, err := imp.checkDir(path, dir)
	if list := (scanner.ErrorList)(nil); errors.As(err, &list) {
		imp.errors = append(imp.errors, list...)
	}
	if err != nil {
		return nil, err
	}
	l.imported[key] = unit.Pkg
	l.units = append(l.units, unit)
	return unit.Pkg, nil
}

func (imp *importer) checkDir(path, dir string) (*Unit, error) {
	files, err := ReadDir(dir)
	if err != nil {
		return nil, err
	}
	syntax, err := imp.l.ParseAll(files)
	if err != nil {
		return nil, err
	}
	if syntax[0].Name.Name == "main" {
		return nil, errors.New("it is a program, not an importable package")
	}
	root := imp.options.root
	if root == "" {
		root = imp.options.Dir
	}
	return imp.l.Check(types.NewPackage(path, syntax[0].Name.Name), syntax, Options{Dir: dir, root: root})
}

// find returns the folder of one of the user's packages, or "". A path that starts with a dot is taken from the
// importing file's folder, and one within the module from the module's. Any other names a folder beside the script,
// with or without its first element.
func (imp *importer) find(path string) string {
	dir, root := imp.options.Dir, imp.options.root
	if dir == "" {
		return ""
	}
	if root == "" {
		root = dir
	}
	places := []string{filepath.Join(root, path)}
	if rest, ok := strings.CutPrefix(path+"/", imp.module.path+"/"); build.IsLocalImport(path) {
		places = []string{filepath.Join(dir, path)}
	} else if ok && imp.module.path != "" {
		places = []string{relative(filepath.Join(imp.module.dir, rest))}
	} else if _, rest, ok := strings.Cut(path, "/"); ok && imp.module.path == "" {
		places = append(places, filepath.Join(root, rest))
	}
	for _, place := range places {
		if info, err := os.Stat(place); err == nil && info.IsDir() {
			return place
		}
	}
	return ""
}

// relative shortens a path below the working directory, for messages.
func relative(path string) string {
	if wd, err := os.Getwd(); err == nil {
		if short, err := filepath.Rel(wd, path); err == nil && filepath.IsLocal(short) {
			return short
		}
	}
	return path
}

// newCoroutine is iter.Pull for a sequence without values, on which the generic one is built.
func newCoroutine(body func(yield func() bool)) (resume func() bool, stop func()) {
	next, stop := iter.Pull(func(yield func(struct{}) bool) { body(func() bool { return yield(struct{}{}) }) })
	return func() bool { _, ok := next(); return ok }, stop
}
