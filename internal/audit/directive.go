package audit

import (
	"bytes"
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"io"
	"os"
	"regexp"
	"strings"
	"sync"
	"unicode"

	"github.com/spf13/pflag"
)

const directive = "//leakcert:audit"

// A marked function has a directive.
type marked struct {
	name  string // "Func" or "Type.Method"
	file  string
	at    token.Position // of its first directive
	claim Claim
	err   error // the first mistake in its directives
}

// readDirectives returns the marked functions of a file, and an error for each
// comment that looks like a directive and would otherwise be passed over.
func readDirectives(path string) (functions []marked, mistakes []error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, []error{err}
	}
	if lower := bytes.ToLower(text); !bytes.Contains(lower, []byte("leak")) && !bytes.Contains(lower, []byte("audit")) {
		return nil, nil
	}
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, path, text, parser.ParseComments|parser.SkipObjectResolution)
	if list, ok := errors.AsType[scanner.ErrorList](err); ok {
		return nil, []error{mistakeAt(list[0].Pos, "%s", list[0].Msg)}
	}
	documented := map[*ast.CommentGroup]*ast.FuncDecl{}
	for _, decl := range file.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Doc != nil {
			documented[fn.Doc] = fn
		}
	}
	for _, group := range file.Comments {
		m := marked{file: path}
		for _, comment := range group.List {
			at := fset.PositionFor(comment.Pos(), false)
			flags, ok := strings.CutPrefix(comment.Text, directive)
			ok = ok && (flags == "" || flags[0] == ' ' || flags[0] == '\t')
			switch fn := documented[group]; {
			case !ok && !resemblesDirective(comment.Text):
			case fn == nil:
				mistakes = append(mistakes, mistakeAt(at, "this directive belongs to no function: write %s in the comment directly above a func", directive))
			default:
				if m.name == "" {
					m.name, m.at = bareName(fn), at
				}
				if m.err == nil && (m.name == "init" || fn.Name.Name == "_") {
					m.err = mistakeAt(at, "a function that nothing can call cannot be audited: give it a name of its own")
				} else if m.err == nil && !ok {
					m.err = mistakeAt(at, "misspelt directive: write %s and then a space", directive)
				} else if m.err == nil {
					m.err = m.claim.parse(at, flags)
				}
			}
		}
		if m.name != "" {
			functions = append(functions, m)
		}
	}
	return functions, mistakes
}

var twoWords = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?://|/\*)([\s\pZ]*)(\w+(?:-cert)?)(\s*:+\s*|[\s.-]+)(\w*)`)
})

// resemblesDirective tells a slip from prose that merely names the tool.
func resemblesDirective(comment string) bool {
	m := twoWords().FindStringSubmatch(strings.ToLower(comment))
	if m == nil || !near(m[2], "leakcert") {
		return false
	}
	tight, colon := m[1] == "", strings.Contains(m[3], ":")
	return tight && m[3] == ":" || (tight || colon) && near(m[4], "audit")
}

// near reports whether at most two letters are missing, added or wrong.
func near(a, b string) bool { return within(a, b, 2) }

func within(a, b string, edits int) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if a == "" || b == "" {
		return len(a)+len(b) <= edits
	}
	return edits > 0 && (within(a[1:], b, edits-1) || within(a, b[1:], edits-1) || within(a[1:], b[1:], edits-1))
}

func bareName(fn *ast.FuncDecl) string {
	name := fn.Name.Name
	if fn.Recv != nil && len(fn.Recv.List) > 0 {
		for node := range ast.Preorder(fn.Recv.List[0].Type) {
			if receiver, ok := node.(*ast.Ident); ok {
				return receiver.Name + "." + name
			}
		}
	}
	return name
}

// parse adds the flags of one directive.
func (c *Claim) parse(at token.Position, line string) error {
	words, err := shellWords(line)
	if err != nil {
		return mistakeAt(at, "%v", err)
	}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	c.Flags(flags)
	err = flags.Parse(words)
	if _, invalid := errors.AsType[*pflag.InvalidValueError](err); invalid {
		return mistakeAt(at, "%v", err)
	} else if err != nil {
		var names []string
		flags.VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		return mistakeAt(at, "%v; a directive takes %s, each with a value", err, strings.Join(names, ", "))
	}
	if flags.NArg() > 0 {
		return mistakeAt(at, "%q is no flag: write a list with commas and no spaces, and put an expression in quotes", flags.Arg(0))
	}
	return nil
}

// shellWords splits a line as a shell does, with quotes, backslashes and a
// comment after #. It expands nothing.
func shellWords(line string) (words []string, err error) {
	var word strings.Builder
	var quote rune
	var inWord, escaped bool
	for _, r := range line + " " {
		switch {
		case escaped:
			if quote == '"' && !strings.ContainsRune("\"\\$`", r) {
				word.WriteByte('\\')
			}
			word.WriteRune(r)
			escaped = false
		case r == '\\' && quote != '\'':
			escaped, inWord = true, true
		case quote != 0 && r == quote:
			quote = 0
		case quote != 0:
			word.WriteRune(r)
		case r == '\'' || r == '"':
			quote, inWord = r, true
		case r == '#' && !inWord:
			return words, nil
		case !unicode.IsSpace(r):
			word.WriteRune(r)
			inWord = true
		case inWord:
			words, inWord = append(words, word.String()), false
			word.Reset()
		}
	}
	if quote != 0 {
		return nil, errors.New("a quote is not closed")
	}
	if inWord {
		return nil, errors.New("a line cannot go on after a backslash: begin the next with " + directive)
	}
	return words, nil
}
