package circuit

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/term"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A Coupling ties the draws of the two sides together.
type Coupling struct {
	Traded []int // some of the implementation's draws, ascending
	Coins  []int // the numbers of the terms that they are traded for, ascending
	// Pairs has, for each of the specification's first draws, 0 if it is free, and otherwise one more than
	// the number of its partner. The implementation's draws are numbered first, and then the Coins.
	Pairs []int
}

// ErrCoupling is the cause of each error that a [Coupling] is to blame for.
var ErrCoupling = errors.New("the draws cannot be coupled so")

func mismatch(format string, args ...any) {
	limits.Must(fmt.Errorf("%w: %s", ErrCoupling, fmt.Sprintf(format, args...)))
}

// A purse has the implementation's coins, which are independent of the inputs and of one another if the trade is fair.
type purse struct {
	*builder
	coins  []Draw // its draws, and then the terms that some were traded for
	draws  int
	traded []int
	spent  []bool // by the trade, or on a partner
	pairs  []int  // those that are still to come
}

// complete makes the remainder for each quotient of a draw by a constant, and the reverse. A trade must
// account for all of a draw, and can then do so for a program that uses only some of its bits.
func (b *builder) complete(draws []Draw) {
	piece := map[*Term]bool{}
	for _, d := range draws {
		piece[d.Term] = true
	}
	for _, t := range b.Terms {
		if (t.Op == Div || t.Op == Mod) && piece[t.Args[0]] && t.Args[1].Op == Constant {
			piece[t] = true
			b.Make(Div, t.Args[0], t.Args[1])
			b.Make(Mod, t.Args[0], t.Args[1])
		}
	}
}

func (b *builder) trade(draws []Draw, coupling Coupling) *purse {
	p := &purse{builder: b, coins: slices.Clone(draws), draws: len(draws), traded: coupling.Traded, pairs: coupling.Pairs}
	p.spent = make([]bool, len(draws)+len(coupling.Coins))
	for _, i := range coupling.Traded {
		if i >= len(draws) || p.spent[i] {
			mismatch("the implementation has no draw %d to trade", i)
		}
		if p.spent[i] = true; draws[i].Weights != nil {
			mismatch("the draw at %v is traded, and is not uniform", draws[i].Stmt.Position())
		}
	}
	for _, number := range coupling.Coins {
		if number >= len(b.Terms) || b.Terms[number].Op == Call {
			mismatch("the implementation has no term %d to trade for", number)
		}
		t := b.Terms[number]
		b.account.Keep(2, 128+t.Hi.BitLen()/8+t.Lo.BitLen()/8)
		p.coins = append(p.coins, Draw{Term: t, Last: new(big.Int).Sub(t.Hi, t.Lo)})
	}
	// The two products are taken side by side, so that their ratio stays short.
	ratio := rat.Int(1)
	size := func(d Draw) rat.Rat { return rat.FromInt(d.Last).Add(rat.Int(1)) }
	for i := range max(len(coupling.Traded), len(coupling.Coins)) {
		if i < len(coupling.Traded) {
			ratio = b.account.Product(ratio, size(draws[coupling.Traded[i]]))
		}
		if i < len(coupling.Coins) {
			ratio = b.account.Product(ratio, size(p.coins[len(draws)+i]).Inv())
		}
		b.account.Work(1 + ratio.BitLen()/64*(1+ratio.BitLen()/1024))
	}
	if !ratio.IsOne() {
		mismatch("the traded draws do not have as many values as the coins' intervals")
	}
	return p
}

// partner returns the term for the specification's next draw, or nil if it is free.
func (p *purse) partner(d Draw) *Term {
	if len(p.pairs) == 0 {
		return nil
	}
	i := p.pairs[0] - 1
	switch p.pairs = p.pairs[1:]; {
	case i < 0:
		return nil
	case i >= len(p.coins) || p.spent[i]:
		mismatch("the draw at %v is paired with coin %d, which does not exist, is traded, or has a partner", d.Stmt.Position(), i)
	case !p.Alike(d, p.coins[i]):
		mismatch("the draw at %v is paired with a coin of another distribution", d.Stmt.Position())
	}
	p.spent[i] = true
	return p.Make(Sub, p.coins[i].Term, p.Constant(p.coins[i].Term.Lo))
}

func (p *purse) finish() {
	if len(p.pairs) > 0 {
		mismatch("%d more pairs are listed than the specification has draws", len(p.pairs))
	}
}

// unpaired returns the mediator's coins.
func (p *purse) unpaired() (coins []*Term) {
	for i, coin := range p.coins {
		if !p.spent[i] {
			coins = append(coins, coin.Term)
		}
	}
	return coins
}

// fairTrade compares two runs that differ only in the traded draws. If equal coins mean equal
// draws then, as they have equally many values, the coins are uniform whatever the rest is.
func (b *builder) fairTrade(p *purse) {
	b.begin(FairTrade)
	var held, traded []*Term
	for _, in := range b.Inputs {
		held = append(held, in.Term)
	}
	for i, coin := range p.coins {
		if _, gone := slices.BinarySearch(p.traded, i); gone {
			traded = append(traded, coin.Term)
		} else {
			held = append(held, coin.Term)
		}
	}
	if traded == nil {
		return
	}
	twins := b.Twins(traded, held)
	for _, coin := range p.coins[p.draws:] {
		b.add(b.Make(Equal, coin.Term, twins.Copy(coin.Term)), true, nil)
	}
	for i, t := range traded {
		b.add(b.Make(term.Equal, t, twins.Of(t)), false, p.coins[p.traded[i]].Stmt)
	}
}
