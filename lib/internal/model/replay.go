package model

import (
	"context"
	"errors"
	"slices"

	"rhp/lib/internal/analytic"
	"rhp/lib/internal/posing"
	"rhp/lib/internal/words"
)

// A Neighbour is a posed problem, with the substitution that turns the words of a state into its own.
type Neighbour struct {
	Posed *posing.Problem
	*words.Substitution
}

// Replay makes the same passes, with the same choices, on a problem with the same curves and poles
// and other data. It does not check that they are admissible there: Recheck does.
func (s *State) Replay(other *posing.Problem) (*State, Neighbour, error) {
	if other.Err != nil {
		return nil, Neighbour{}, other.Err
	}
	other, err := other.Checked()
	if err != nil {
		return nil, Neighbour{}, err
	}
	if !s.Posed.Alike(other) {
		return nil, Neighbour{}, errors.New("the problems do not have the same curves and poles in the same order")
	}
	start := Start(other)
	var old, leaves []words.Word
	for _, r := range s.Records {
		for _, in := range r.Inputs {
			old, leaves = append(old, in.Leaf), append(leaves, in.Of(other))
		}
	}
	n := Neighbour{other, words.Substituting(old, leaves)}
	next := s.WithEdges(WithJumps(s.Edges, n.Apply))
	next.Posed, next.Idle, next.Poles, next.Records = other, WithJumps(s.Idle, n.Apply), start.Poles, nil
	for _, r := range s.Records {
		r = r.replayed(n)
		if next.Records = append(next.Records, r); r.Poles == nil {
			next.Poles = r.gauged(next.Poles)
		} else if next.Poles, err = r.Poles(next.Poles, n); err != nil {
			return nil, Neighbour{}, err
		}
	}
	if len(next.Poles) != len(s.Poles) {
		return nil, Neighbour{}, errors.New("the residue matrices of the problems do not have the same ranks")
	}
	next.Records[0].Left = start.Records[0].Left
	return next, n, nil
}

func (r Record) replayed(n Neighbour) *Record {
	if gauge := r.Gauge; gauge != nil {
		r.Gauge = func(near complex128) words.Word { return n.Apply(gauge(near)) }
	}
	r.Watched, r.Valid, r.Inputs = nil, slices.Clone(r.Valid), slices.Clone(r.Inputs)
	for k := range r.Valid {
		r.Valid[k].Word = n.Apply(r.Valid[k].Word)
	}
	for k := range r.Inputs {
		r.Inputs[k].Leaf = n.Apply(r.Inputs[k].Leaf)
	}
	return &r
}

// Recheck repeats the checks for admissibility that the passes made.
func (s *State) Recheck(ctx context.Context) error {
	for _, r := range s.Records {
		for _, region := range r.Valid {
			if err := analytic.Admissible(ctx, region.Word, region.Rim); err != nil {
				return err
			}
		}
	}
	return nil
}
