package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"sort"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// The specification leaves open whether x + f() reads x before or after the call. Package ssa reads it before. The Go
// compiler first makes a statement's calls, receives, slices and the like from left to right, each with its own
// operands, and reads the rest afterwards. So Schedule holds back the loads of a statement, and whatever depends on
// them, until something needs them or the statement ends.

// A span says that the source from start on belongs to the statement at owner, up to the next span.
type span struct{ start, owner token.Pos }

// statement identifies the innermost statement or declaration around pos.
func (p *Program) statement(pos token.Pos) token.Pos {
	f := p.file(pos)
	if f == nil {
		return token.NoPos
	}
	if f.statements == nil {
		elements := staticElements(f)
		var visit func(root ast.Node, owner token.Pos)
		visit = func(root ast.Node, owner token.Pos) {
			f.statements = append(f.statements, span{root.Pos(), owner})
			ast.Inspect(root, func(n ast.Node) bool {
				_, isStmt := n.(ast.Stmt)
				if _, isSpec := n.(*ast.ValueSpec); n == root || !isStmt && !isSpec && !elements[n] {
					return true
				}
				visit(n, n.Pos())
				f.statements = append(f.statements, span{n.End(), owner})
				return false
			})
		}
		visit(f.syntax, token.NoPos)
		slices.SortStableFunc(f.statements, func(a, b span) int { return int(a.start - b.start) })
	}
	i := sort.Search(len(f.statements), func(i int) bool { return f.statements[i].start > pos })
	return f.statements[max(i-1, 0)].owner
}

// staticElements returns the elements of the literals that package-level variables start as. The compiler lays those
// out in advance, and sets each element by a statement of its own.
func staticElements(f *file) map[ast.Node]bool {
	elements := map[ast.Node]bool{}
	var visit func(ast.Expr)
	visit = func(x ast.Expr) {
		switch x := ast.Unparen(x).(type) {
		case *ast.UnaryExpr:
			visit(x.X)
		case *ast.KeyValueExpr:
			visit(x.Value)
		case *ast.CompositeLit:
			for _, element := range x.Elts {
				elements[element] = true
				visit(element)
			}
		}
	}
	for _, init := range f.unit.Info.InitOrder {
		visit(init.Rhs)
	}
	return elements
}

// A scheduler orders the instructions of one block.
type scheduler struct {
	p     *Program
	out   []ssa.Instruction
	held  []ssa.Instruction
	holds map[ssa.Instruction]bool
	owner token.Pos // the statement of the held loads
}

// Schedule the instructions of each block in the compiler's order. Blocks come after their dominators.
func (p *Program) Schedule(blocks []*ssa.BasicBlock) map[*ssa.BasicBlock][]ssa.Instruction {
	p.markVariables(blocks)
	order := map[*ssa.BasicBlock][]ssa.Instruction{}
	carried := map[*ssa.BasicBlock]*scheduler{}
	for _, b := range blocks {
		s := carried[b]
		if s == nil {
			s = &scheduler{p: p, holds: map[ssa.Instruction]bool{}}
		}
		last := b.Instrs[len(b.Instrs)-1]
		for _, instr := range b.Instrs[:len(b.Instrs)-1] {
			s.add(instr)
		}
		if join := s.join(b); join != nil {
			s.release(last)
			carried[join] = &scheduler{p: p, held: s.held, holds: s.holds, owner: s.owner}
		} else {
			s.flush()
		}
		order[b] = append(s.out, last)
	}
	return order
}

// markVariables clears the comments of the script's own variables. Package ssa puts their names there, where it also
// says what it has made for itself, such as "varargs" and "makeslice", and everything after this relies on those words.
func (p *Program) markVariables(blocks []*ssa.BasicBlock) {
	for _, b := range blocks {
		for _, instr := range b.Instrs {
			switch v := instr.(type) {
			case *ssa.Alloc:
				if p.declares(v.Pos()) {
					v.Comment = ""
				}
			case *ssa.Phi:
				if p.declares(v.Pos()) {
					v.Comment = ""
				}
			}
		}
	}
}

// declares reports whether a name is declared at pos.
func (p *Program) declares(pos token.Pos) bool {
	f := p.file(pos)
	if f == nil {
		return false
	}
	if f.declared == nil {
		f.declared = map[token.Pos]bool{}
		for id := range f.unit.Info.Defs {
			f.declared[id.Pos()] = true
		}
	}
	return f.declared[pos]
}

// join returns the block in which the statement of the held loads goes on after a && or || that ends b.
func (s *scheduler) join(b *ssa.BasicBlock) *ssa.BasicBlock {
	if len(s.held) == 0 {
		return nil
	}
	for _, next := range b.Dominees() {
		for _, instr := range next.Instrs {
			if phi, ok := instr.(*ssa.Phi); ok && strings.ContainsAny(phi.Comment, "&|") && s.p.statement(phi.Pos()) == s.owner {
				return next
			}
		}
	}
	return nil
}

func (s *scheduler) add(instr ssa.Instruction) {
	_, isLookup := instr.(*ssa.Lookup)
	_, isPhi := instr.(*ssa.Phi)
	_, isAlloc := instr.(*ssa.Alloc)
	owner := token.NoPos
	if instr.Pos().IsValid() && !isPhi && !isAlloc {
		if owner = s.p.statement(instr.Pos()); owner != s.owner && !s.fillsLiteral(instr) {
			s.flush()
		}
	}
	switch {
	case s.feedsBox(instr), isLoad(instr) && len(*instr.(ssa.Value).Referrers()) == 0: // the second checks for nil in &*p
		s.release(instr)
		s.out = append(s.out, instr)
	case (isLoad(instr) || isLookup) && owner.IsValid():
		s.owner = owner
		s.hold(instr)
	case isPhi || isAlloc:
		s.out = append(s.out, instr)
	case s.lazy(instr) && len(s.needs(instr)) > 0:
		s.hold(instr)
	case s.lazy(instr):
		s.out = append(s.out, instr)
	default:
		switch v := instr.(type) {
		case *ssa.Store, *ssa.RunDefers, *ssa.Send, *ssa.Go, *ssa.Defer, *ssa.Select:
			s.flush()
		case *ssa.MapUpdate:
			if _, literal := v.Map.(*ssa.MakeMap); !literal {
				s.flush()
			}
		}
		s.release(instr)
		s.out = append(s.out, instr)
	}
}

func (s *scheduler) hold(instr ssa.Instruction) {
	s.held, s.holds[instr] = append(s.held, instr), true
}

func (s *scheduler) flush() {
	s.out = append(s.out, s.held...)
	s.held = nil
	clear(s.holds)
}

// release lets go of the held instructions that instr needs.
func (s *scheduler) release(instr ssa.Instruction) {
	needed := s.needs(instr)
	s.held = slices.DeleteFunc(s.held, func(held ssa.Instruction) bool {
		if needed[held] {
			s.out = append(s.out, held)
			delete(s.holds, held)
		}
		return needed[held]
	})
}

// needs returns the held instructions that must come before instr: its operands, and what fills them if they are
// composite literals.
func (s *scheduler) needs(instr ssa.Instruction) map[ssa.Instruction]bool {
	if len(s.held) == 0 {
		return nil
	}
	needed := map[ssa.Instruction]bool{}
	var visit func(ssa.Instruction)
	need := func(instr ssa.Instruction) {
		if s.holds[instr] && !needed[instr] {
			needed[instr] = true
			visit(instr)
		}
	}
	visit = func(instr ssa.Instruction) {
		for _, operand := range instr.Operands(nil) {
			if def, ok := (*operand).(ssa.Instruction); ok {
				need(def)
			}
			if literal := literalOf(*operand); literal != nil && !isAddress(instr) {
				for _, held := range s.held {
					if store, ok := held.(*ssa.Store); ok && literalOf(store.Addr) == literal {
						need(held)
					}
				}
			}
		}
	}
	visit(instr)
	return needed
}

func isLoad(instr ssa.Instruction) bool {
	op, ok := instr.(*ssa.UnOp)
	return ok && op.Op == token.MUL
}

func isAddress(instr ssa.Instruction) bool {
	switch instr.(type) {
	case *ssa.FieldAddr, *ssa.IndexAddr:
		return true
	}
	return false
}

// literalOf returns the storage of the composite literal or argument list that an address lies in, or nil.
func literalOf(address ssa.Value) *ssa.Alloc {
	switch v := address.(type) {
	case *ssa.FieldAddr:
		return literalOf(v.X)
	case *ssa.IndexAddr:
		return literalOf(v.X)
	case *ssa.Alloc:
		if v.Comment == "complit" || v.Comment == "slicelit" || v.Comment == "varargs" {
			return v
		}
	}
	return nil
}

// fillsLiteral reports whether instr stores an element of an argument list, or of a literal in the current statement.
func (s *scheduler) fillsLiteral(instr ssa.Instruction) bool {
	store, ok := instr.(*ssa.Store)
	if !ok {
		return false
	}
	literal := literalOf(store.Addr)
	return literal != nil && s.p.statement(literal.Pos()) == s.owner &&
		(literal.Comment == "varargs" || s.p.statement(store.Pos()) == s.owner)
}

// lazy reports whether the compiler leaves instr until its result is needed.
func (s *scheduler) lazy(instr ssa.Instruction) bool {
	switch v := instr.(type) {
	case *ssa.BinOp, *ssa.Field, *ssa.FieldAddr, *ssa.Index, *ssa.IndexAddr, *ssa.Lookup, *ssa.Extract,
		*ssa.ChangeType, *ssa.ChangeInterface, *ssa.SliceToArrayPointer, *ssa.MakeClosure:
		return true
	case *ssa.UnOp:
		return v.Op != token.ARROW
	case *ssa.TypeAssert: // to a pointer, or the check for nil before taking a method value
		_, pointer := v.AssertedType.Underlying().(*types.Pointer)
		return pointer || types.Identical(v.AssertedType, v.X.Type())
	case *ssa.Convert:
		_, toSlice := v.Type().Underlying().(*types.Slice)
		return !toSlice
	case *ssa.Slice:
		return literalOf(v.X) != nil
	case *ssa.Store:
		return s.fillsLiteral(v)
	case *ssa.MakeInterface:
		return !boxedAtOnce(v)
	}
	return false
}

// boxedAtOnce reports whether the compiler copies a value for an interface where it stands. It does so for a value
// that it boxes through an address and that has none, and for one whose method it can call directly.
func boxedAtOnce(v *ssa.MakeInterface) bool {
	for _, use := range *v.Referrers() {
		if call, ok := use.(*ssa.Call); ok && call.Call.Value == v {
			return true
		}
	}
	if boxedByValue(v.X.Type()) {
		return false
	}
	load, ok := v.X.(*ssa.UnOp)
	return !ok || !isLoad(load) || literalOf(load.X) != nil && !literalOf(load.X).Heap
}

// boxedByValue reports whether t is a string, a slice or a real number of several bytes, or consists of just one.
func boxedByValue(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Info()&(types.IsBoolean|types.IsComplex) == 0 && t.Kind() != types.Int8 && t.Kind() != types.Uint8
	case *types.Array:
		return t.Len() == 1 && boxedByValue(t.Elem())
	case *types.Struct:
		return t.NumFields() == 1 && boxedByValue(t.Field(0).Type())
	case *types.Slice:
		return true
	}
	return false
}

// feedsBox reports whether instr computes a value that the current statement boxes at once. Package ssa boxes the
// arguments of a call only after it has computed them all.
func (s *scheduler) feedsBox(instr ssa.Instruction) bool {
	v, ok := instr.(ssa.Value)
	if !ok || v.Referrers() == nil || len(*v.Referrers()) != 1 {
		return false
	}
	box, ok := (*v.Referrers())[0].(*ssa.MakeInterface)
	return ok && boxedAtOnce(box) && slices.ContainsFunc(*box.Referrers(), func(use ssa.Instruction) bool {
		at := use.Pos()
		if store, ok := use.(*ssa.Store); ok && literalOf(store.Addr) != nil {
			at = literalOf(store.Addr).Pos()
		}
		here := s.owner
		if instr.Pos().IsValid() {
			here = s.p.statement(instr.Pos())
		}
		return s.p.statement(at) == here
	})
}
