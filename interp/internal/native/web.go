package native

import (
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A web is a φ-node with some of its operands, and theirs, no two of which are needed at the same time. They share one
// slot, so that i++ in a loop is one operation with no copying.
type web struct {
	members []*life
	slot    *slot // once it has one
}

// maxWeb bounds the members of a web, since each is compared with each.
const maxWeb = 64

// A life says where a value is needed.
type life struct {
	block   *ssa.BasicBlock
	index   int // of its definition; -1 for a φ-node
	in, out map[*ssa.BasicBlock]bool
	lastUse map[*ssa.BasicBlock]int
	web     *web
}

// weave returns the lives of the φ-nodes and their operands.
func (pl *plan) weave() map[ssa.Value]*life {
	lives := map[ssa.Value]*life{}
	var phis []*ssa.Phi
	for instr := range pl.all {
		phi, ok := instr.(*ssa.Phi)
		if !ok {
			continue
		}
		phis = append(phis, phi)
		for _, v := range append([]ssa.Value{phi}, phi.Edges...) {
			if s := pl.stepOf(v); s != nil && lives[v] == nil && !pl.static(v) {
				lives[v] = newLife(v, s)
			}
		}
	}
	if len(phis) == 0 {
		return nil
	}
	for instr := range pl.all {
		if pl.steps[instr].absent {
			continue
		}
		_, isPhi := instr.(*ssa.Phi)
		for i, v := range pl.operands(instr) {
			if l, b := lives[v], pl.steps[instr].block; l != nil && isPhi {
				l.neededAfter(b.Preds[i])
			} else if l != nil {
				l.lastUse[b] = max(l.lastUse[b], pl.steps[instr].index+1)
				l.neededIn(b)
			}
		}
	}
	for _, phi := range slices.Backward(phis) { // inner loops first
		for _, v := range slices.Backward(phi.Edges) {
			if l := lives[v]; l != nil {
				lives[phi].web.absorb(l.web)
			}
		}
	}
	return lives
}

func newLife(v ssa.Value, def *step) *life {
	l := &life{
		block: def.block, index: def.index,
		in: map[*ssa.BasicBlock]bool{}, out: map[*ssa.BasicBlock]bool{}, lastUse: map[*ssa.BasicBlock]int{},
	}
	if _, ok := v.(*ssa.Phi); ok {
		l.index = -1
	}
	l.web = &web{members: []*life{l}}
	return l
}

func (l *life) neededAfter(b *ssa.BasicBlock) {
	l.out[b] = true
	l.neededIn(b)
}

func (l *life) neededIn(b *ssa.BasicBlock) {
	if b != l.block && !l.in[b] {
		l.in[b] = true
		for _, before := range b.Preds {
			l.neededAfter(before)
		}
	}
}

// outlasts reports whether l is still needed when other is set. lastUse counts from 1.
func (l *life) outlasts(other *life) bool {
	if l.block == other.block && l.index >= other.index {
		return l.index == other.index
	}
	return l.out[other.block] || l.lastUse[other.block] > other.index+1
}

func (w *web) absorb(other *web) {
	if w == other || len(w.members)+len(other.members) > maxWeb {
		return
	}
	for _, a := range w.members {
		if slices.ContainsFunc(other.members, func(b *life) bool { return a.outlasts(b) || b.outlasts(a) }) {
			return
		}
	}
	for _, l := range other.members {
		l.web, w.members = w, append(w.members, l)
	}
}
