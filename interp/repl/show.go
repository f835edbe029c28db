package repl

import (
	"context"
	"fmt"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"rhp/interp/session"
)

// A list longer than longList prints as its first and last listEnds elements.
const longList, listEnds = 40, 5

func isError(t types.Type) bool { return types.Identical(t, types.Universe.Lookup("error").Type()) }

func isNil(x any) bool {
	switch v := reflect.ValueOf(x); v.Kind() {
	case reflect.Invalid:
		return true
	case reflect.Pointer, reflect.Func, reflect.Chan:
		return v.IsNil()
	}
	return false
}

// isOwn reports whether the user declared obj, and not a compiled package.
func isOwn(obj types.Object) bool {
	return obj.Pkg() != nil && obj.Pkg().Name() == "main"
}

// qualifier names packages as the user writes them.
func qualifier(p *types.Package) string {
	if p.Name() == "main" {
		return ""
	}
	return p.Name()
}

// show returns the text that the prompt prints for a value. That may run a
// String method of the user's, which the end of ctx stops.
func (r *REPL) show(ctx context.Context, v session.Value) (string, error) {
	if _, isFunc := v.Type.Underlying().(*types.Signature); isFunc && !isNil(v.Value) {
		return types.TypeString(v.Type, qualifier), nil
	}
	defer context.AfterFunc(ctx, r.session.Close)()
	text := describe(v.Value, 0)
	return text, ctx.Err()
}

// describe returns the text for x, which lies depth lists deep.
func describe(x any, depth int) string {
	if isNil(x) {
		return "nil"
	}
	switch x.(type) {
	case error, fmt.Stringer, fmt.Formatter:
		return strings.TrimRight(fmt.Sprint(x), "\n")
	}
	switch v := reflect.ValueOf(x); v.Kind() {
	case reflect.String:
		return strconv.Quote(v.String())
	case reflect.Func:
		return "func"
	case reflect.Pointer: // such as a flag
		if k := v.Elem().Kind(); k <= reflect.Complex128 || k == reflect.String {
			return "&" + describe(v.Elem().Interface(), depth)
		}
	case reflect.Slice, reflect.Array:
		return describeList(v, depth)
	case reflect.Struct:
		if t := v.Type(); strings.HasPrefix(t.PkgPath(), "rhp/") && !slices.ContainsFunc(reflect.VisibleFields(t), reflect.StructField.IsExported) {
			return t.String() + "{…}"
		}
	}
	return fmt.Sprintf("%+v", x)
}

func describeList(list reflect.Value, depth int) string {
	if depth > 4 { // a list can contain itself
		return "[…]"
	}
	var items []string
	n, count := list.Len(), ""
	for i := 0; i < n; i++ {
		if n > longList && i == listEnds {
			items, i, count = append(items, "…"), n-listEnds, fmt.Sprintf(" (%d elements)", n)
		}
		items = append(items, describe(list.Index(i).Interface(), depth+1))
	}
	if slices.ContainsFunc(items, func(s string) bool { return strings.Contains(s, "\n") }) {
		return "[\n  " + strings.ReplaceAll(strings.Join(items, ",\n"), "\n", "\n  ") + "\n]" + count
	}
	return "[" + strings.Join(items, ", ") + "]" + count
}

// brief shortens a text to one line of at most width characters.
func brief(text string, width int) string {
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > width {
		return string(runes[:width-1]) + "…"
	}
	return string(runes)
}
