//! Statements on one processor.

use super::processor::{Processor, Write};
use super::{Run, Value};
use crate::parallel::tree::{Block, Expr, Op, Split, Stmt, Var};

/// How a statement ends.
#[derive(PartialEq)]
pub enum Flow {
    Next,
    Break,
    Continue,
    Goto(usize),
    Return(Value),
}

impl Processor<'_> {
    pub async fn block(&mut self, stmts: &[Stmt]) -> Run<Flow> {
        for stmt in stmts {
            match Box::pin(self.statement(stmt)).await? {
                Flow::Next => {}
                jump => return Ok(jump),
            }
        }
        Ok(Flow::Next)
    }

    async fn statement(&mut self, stmt: &Stmt) -> Run<Flow> {
        match stmt {
            Stmt::Declare(var, value) => {
                self.declare(*var, &Value::zero(var.ty));
                if let Some(value) = value {
                    self.value(&var.place().assign(None, value.clone())).await?;
                }
            }
            Stmt::Expr(expr) => drop(self.value(expr).await?),
            Stmt::Branch(split, test, arms) => return self.branch(*split, test, arms).await,
            Stmt::Loop { divergent, .. } if *divergent && !self.active => {}
            Stmt::Loop {
                counter,
                bound,
                body,
                ..
            } => return self.repeat(*counter, bound, body).await,
            Stmt::Switch {
                divergent,
                value,
                cases,
            } => match self.value(value).await? {
                _ if *divergent && !self.active => {}
                label => return self.switch(label.integer(), cases).await,
            },
            Stmt::Break => return Ok(Flow::Break),
            Stmt::Continue => return Ok(Flow::Continue),
            Stmt::Labelled(label, body) => match self.block(body).await? {
                Flow::Goto(to) if to == *label => {}
                flow => return Ok(flow),
            },
            Stmt::Goto(label) => return Ok(Flow::Goto(*label)),
            Stmt::Return(value) => return self.value(value).await.map(Flow::Return),
            Stmt::Exchange(body) => return self.block(body).await,
            Stmt::ExchangeAsync(body) => {
                let writes = self.withhold_writes(body).await?;
                if self.pending.replace(writes).is_some() {
                    return Err("an exchange is still pending".into());
                }
            }
            Stmt::ExchangeWait => {
                let writes = self.pending.take().ok_or("no exchange is pending")?;
                writes.iter().for_each(|write| self.write(write));
            }
            Stmt::Print(value) => {
                if let (Value::Integer(value), true) = (self.value(value).await?, self.active) {
                    let words = format!("{}:{value} ", self.pid);
                    self.output.text.push((self.collectives, words));
                }
            }
            Stmt::SetLed(value) => {
                if let (Value::Integer(value), true) = (self.value(value).await?, self.active) {
                    self.output.led = value.clamp(0, 255) as u8;
                }
            }
        }
        Ok(Flow::Next)
    }

    async fn branch(&mut self, split: Split, test: &Expr, arms: &[Block; 2]) -> Run<Flow> {
        let chosen = usize::from(self.value(test).await? == Value::Integer(0));
        match (split, self.active) {
            (Split::Mask, active) => {
                for (index, arm) in arms.iter().enumerate() {
                    self.active = active && index == chosen;
                    if let flow @ Flow::Return(_) = self.block(arm).await? {
                        return Ok(flow);
                    }
                }
                self.active = active;
                Ok(Flow::Next)
            }
            (Split::ScalarIf, _) | (_, true) => self.block(&arms[chosen]).await,
            // It supplies the second arm's operands.
            (Split::BalancedIf, false) => self.block(&arms[1]).await,
            (Split::ParallelIf | Split::LocalWhere, false) => Ok(Flow::Next),
        }
    }

    async fn repeat(&mut self, counter: Var, bound: &Expr, body: &[Stmt]) -> Run<Flow> {
        self.declare(counter, &Value::Integer(0));
        let test = counter.place().with("<", bound.clone());
        let step = Op::PostIncrement.of(counter.ty, [counter.place()]);
        while self.value(&test).await? == Value::Integer(1) {
            match self.block(body).await? {
                Flow::Break => break,
                Flow::Next | Flow::Continue => self.value(&step).await?,
                leave => return Ok(leave),
            };
        }
        Ok(Flow::Next)
    }

    async fn switch(&mut self, label: i64, cases: &[Block]) -> Run<Flow> {
        for case in &cases[(label as usize).min(cases.len() - 1)..] {
            match self.block(case).await? {
                Flow::Next => {}
                Flow::Break => break,
                jump => return Ok(jump),
            }
        }
        Ok(Flow::Next)
    }

    /// Runs `body`, undoes what it wrote to outer variables, and returns those writes.
    async fn withhold_writes(&mut self, body: &[Stmt]) -> Run<Vec<Write>> {
        let outer = self.memory.len();
        self.overwritten = Some(Vec::new());
        self.block(body).await?;
        let mut overwritten = self.overwritten.take().unwrap();
        overwritten.retain(|(start, _)| *start < outer);
        let current = |(start, old): &Write| (*start, self.memory[*start..][..old.len()].into());
        let writes = overwritten.iter().map(current).collect();
        overwritten.iter().rev().for_each(|old| self.write(old));
        Ok(writes)
    }
}
