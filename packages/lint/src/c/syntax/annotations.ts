import { callAt, type Token } from '../source/tokens.ts';

const oneOf = (words: string): RegExp => new RegExp(`^(${words.trim().split(/\s+/).join('|')})$`);

const PLAIN = oneOf(`
  __(mem|cpu|net_|dev)?(init|exit)(data|const)?(_or_module)? __ref(data|const)? __user __kernel __rcu
  __percpu __iomem __force __bitwise __private __nocast __safe __(always_)?inline(__)? inline noinline
  noinline_for_stack noinstr notrace asmlinkage nokprobe_inline __kprobes __sched __lockfunc __visible
  __weak __(maybe_|always_)?unused __used __cold __hot __pure __noreturn __must_check __malloc
  __noclone __deprecated __packed __read_mostly __ro_after_init __randomize_layout __latent_entropy
  __nonstring __extension__ __attribute_const__ __no_sanitize\\w* __nocfi __noipa __flatten __naked
  _*cacheline_\\w*aligned\\w* __page_aligned_\\w+ __bpf_kfunc __nosavedata __irq_entry
  volatile __volatile__ register restrict __restrict(__)? const
`);
const WITH_ARGUMENTS = oneOf(`
  __attribute(__)? __(kpatch_)?section __aligned __printf __scanf __(cond_)?(acquires|releases)
  __must_hold __counted_by __(re)?alloc_size __alias __free __cleanup
`);

/** Drops qualifiers and attributes: they say nothing about what code does, and stop the parser. */
export function withoutAnnotations(
  tokens: readonly Token[],
  keep?: (token: Token, before?: Token) => boolean,
): Token[] {
  const kept: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index]!;
    const droppable = token.kind === 'name' && !keep?.(token, tokens[index - 1]);
    const call = droppable && WITH_ARGUMENTS.test(token.text) ? callAt(tokens, index) : undefined;
    if (call) index = call.end - 1;
    else if (token.text === 'goto' && /^_*asm_*$/.test(kept.at(-1)?.text ?? '')) continue;
    else if (!droppable || !PLAIN.test(token.text)) kept.push(token);
  }
  return kept;
}

export const TYPE_KEYWORD = oneOf(
  'struct union enum void char short int long float double signed unsigned _Bool bool',
);
/** The kernel's typedefs, as far as their names show. */
export const TYPE_NAME = /^(_*([us]|le|be)(8|16|32|64|128)|\w+_t|u(long|int|short|char))$/;
