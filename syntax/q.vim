if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,.
syntax keyword qControl if do while exit
syntax keyword qQuery select exec update delete by from where fby
syntax keyword qBuiltin abs acos aj aj0 ajf ajf0 all and any asc asin asof atan attr avg avgs bin
      \ binr ceiling cols cor cos count cov cross csv cut deltas desc dev differ distinct div dsave
      \ each ej ema enlist eval except exp fills first fkeys flip floor get getenv group gtime
      \ hclose hcount hdel hopen hsym iasc idesc ij ijf in insert inter inv key keys last like lj ljf
      \ load log lower lsq ltime ltrim mavg max maxs mcount md5 mdev med meta min mins mmax mmin mmu
      \ mod msum neg next not null or over parse peach pj prd prds prev prior rand rank ratios raze
      \ read0 read1 reciprocal reval reverse rload rotate rsave rtrim save scan scov sdev set setenv
      \ show signum sin sqrt ss ssr string sublist sum sums sv svar system tables tan til trim type
      \ uj ujf ungroup union upper upsert value var view views vs wavg within wj wj1 wsum xasc xbar
      \ xcol xcols xdesc xexp xgroup xkey xlog xprev xrank

syntax match qName /\<[a-zA-Z.][a-zA-Z0-9_.]*\ze::\?/
syntax match qReserved /\<\.[Qzhj]\.\w\+/
syntax match qNumber /\<\%(0x\x*\|0[NWnw]\l\?\|\.\?\d[0-9.:DT]*\%(e[+-]\?\d\+\)\?\l\?\)/
syntax match qSymbol /`\%(:[a-zA-Z0-9_.:/]*\|[a-zA-Z0-9_.:]*\)/
syntax match qEscape /\\\%(\o\{3}\|.\)/ contained
syntax region qString start=/"/ skip=/\\./ end=/"/ end=/^\ze\S/ contains=qEscape
syntax match qCommand /^\\.*/
syntax match qComment /\%(^\|\s\)\/.*/ contains=@Spell
syntax region qComment start=/^\/\s*$/ end=/^\\\s*$/ contains=@Spell
syntax region qComment start=/^\\\s*$/ end=/\%$/
syntax sync fromstart

highlight default link qControl Conditional
highlight default link qQuery Statement
highlight default link qBuiltin Function
highlight default link qName Identifier
highlight default link qReserved Special
highlight default link qNumber Number
highlight default link qSymbol Constant
highlight default link qEscape SpecialChar
highlight default link qString String
highlight default link qCommand PreProc
highlight default link qComment Comment

let b:current_syntax = 'q'
