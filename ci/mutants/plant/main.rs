//! Rewrites the Rust files that it is given, so that `switch` can change each of their conditions.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, parse_quote};

/// Methods whose closure is a condition, and whose result is not one itself.
const FILTERS: [&str; 2] = ["filter", "take_while"];

struct Planter<'a> {
    file: &'a str,
}

impl Planter<'_> {
    /// An expression for the `Site` of `expr`, which must still be as it was written.
    fn site(&self, expr: &Expr) -> TokenStream {
        let start = expr.span().start();
        let (file, line, column) = (self.file, start.line as u32, start.column as u32);
        let code = expr.span().source_text().unwrap_or_default();
        let code = code.split_whitespace().collect::<Vec<_>>().join(" ");
        quote!({
            static SITE: ::switch::Site =
                ::switch::Site { file: #file, line: #line, column: #column, code: #code };
            &SITE
        })
    }

    /// Plants in an expression that is known to be a `bool`: in each operand of `&&`, `||` and `!`.
    fn condition(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Binary(both) if matches!(both.op, BinOp::And(_) | BinOp::Or(_)) => {
                self.condition(&mut both.left);
                self.condition(&mut both.right);
            }
            Expr::Paren(inner) => self.condition(&mut inner.expr),
            Expr::Unary(not) if matches!(not.op, syn::UnOp::Not(_)) && is_logic(&not.expr) => {
                self.condition(&mut not.expr);
            }
            // A pattern binds names, so it cannot be forced.
            Expr::Let(_) => visit_mut::visit_expr_mut(self, expr),
            _ => self.atom(expr),
        }
    }

    fn atom(&mut self, expr: &mut Expr) {
        let site = self.site(expr);
        visit_mut::visit_expr_mut(self, expr);
        if let Expr::Binary(comparison) = &*expr
            && let Some(shifted) = other_boundary(comparison.op)
        {
            let (left, op, right) = (&comparison.left, comparison.op, &comparison.right);
            *expr = parse_quote!(match (&(#left), &(#right)) {
                (left, right) => ::switch::boundary(#site, *left #op *right, *left #shifted *right),
            });
        }
        *expr = parse_quote!(::switch::condition(#site, #expr));
    }
}

/// Whether the expression is a `bool` by its form alone.
fn is_logic(expr: &Expr) -> bool {
    match expr {
        Expr::Paren(inner) => is_logic(&inner.expr),
        Expr::Binary(both) => {
            matches!(both.op, BinOp::And(_) | BinOp::Or(_) | BinOp::Eq(_) | BinOp::Ne(_))
                || other_boundary(both.op).is_some()
        }
        _ => false,
    }
}

fn other_boundary(op: BinOp) -> Option<TokenStream> {
    match op {
        BinOp::Lt(_) => Some(quote!(<=)),
        BinOp::Le(_) => Some(quote!(<)),
        BinOp::Gt(_) => Some(quote!(>=)),
        BinOp::Ge(_) => Some(quote!(>)),
        _ => None,
    }
}

impl VisitMut for Planter<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if is_logic(expr) {
            return self.condition(expr);
        }
        match expr {
            Expr::Const(_) => {}
            Expr::If(branch) => {
                self.condition(&mut branch.cond);
                self.visit_block_mut(&mut branch.then_branch);
                if let Some((_, otherwise)) = &mut branch.else_branch {
                    self.visit_expr_mut(otherwise);
                }
            }
            Expr::MethodCall(call) if FILTERS.iter().any(|name| call.method == name) => {
                self.visit_expr_mut(&mut call.receiver);
                if let Some(Expr::Closure(closure)) = call.args.first_mut() {
                    self.condition(&mut closure.body);
                }
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        if let Some((_, guard)) = &mut arm.guard {
            self.condition(guard);
        }
        self.visit_expr_mut(&mut arm.body);
    }

    fn visit_impl_item_fn_mut(&mut self, function: &mut syn::ImplItemFn) {
        if function.sig.constness.is_some() {
            return;
        }
        // Every rule reports through a `check_each`, whose subject names the row of a table.
        if function.sig.ident == "check_each" {
            let hook = parse_quote!(let holds = ::switch::row(clause.id, &subject, holds););
            return function.block.stmts.insert(0, hook);
        }
        self.visit_block_mut(&mut function.block);
    }

    // What the compiler evaluates cannot ask the switch.
    fn visit_item_mut(&mut self, item: &mut syn::Item) {
        match item {
            syn::Item::Const(_) | syn::Item::Static(_) => {}
            syn::Item::Fn(function) if function.sig.constness.is_some() => {}
            _ => visit_mut::visit_item_mut(self, item),
        }
    }

    fn visit_impl_item_const_mut(&mut self, _: &mut syn::ImplItemConst) {}
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for file in std::env::args().skip(1) {
        let mut syntax = syn::parse_file(&std::fs::read_to_string(&file)?)?;
        Planter { file: &file }.visit_file_mut(&mut syntax);
        std::fs::write(&file, syntax.into_token_stream().to_string())?;
    }
    Ok(())
}
