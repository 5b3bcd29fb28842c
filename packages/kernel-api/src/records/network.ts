import {
  ATOMIC_NOTIFIER,
  BLOCKING,
  INFALLIBLE,
  NOTIFIER,
  NULL_IS_FINE,
  RTNL,
  SLEEPS,
  type Table,
  allocated,
  counted,
  entered,
  made,
  madeOrError,
  notifier,
  registered,
  registers,
  spell,
  stored,
} from './build.ts';

const IN_NAMESPACE = { key: [0, 1], both: SLEEPS };
const WAITS_FOR_READERS = { give: SLEEPS };
const FREES_BUFFER = {
  releases: [{ kinds: ['socket buffer'], handle: [0], accepts: 'null' }],
} as const;

export const network = (): Table => [
  [
    'include/linux/netdevice.h',
    made('network device', 'alloc_netdev alloc_netdev_mq alloc_netdev_mqs', 'free_netdev', {
      give: SLEEPS,
    }),
    entered('packet handler', 'dev_add_pack', 'dev_remove_pack', WAITS_FOR_READERS),
    entered('offload handler', 'dev_add_offload', 'dev_remove_offload', WAITS_FOR_READERS),
    entered(
      'NAPI context',
      'netif_napi_add netif_napi_add_weight netif_napi_add_tx',
      'netif_napi_del',
      { key: [1], release: { handle: [0], optional: true }, ...WAITS_FOR_READERS },
    ),
    registered('receive handler', 'netdev_rx_handler_register', 'netdev_rx_handler_unregister', {
      give: { sleeps: true, needsLocks: [RTNL] },
    }),
    counted('hardware address', 'dev_uc_add dev_mc_add', 'dev_uc_del dev_mc_del', {
      key: [0, 1],
      take: { failure: 'errno' },
    }),
    counted('timestamp request', 'net_enable_timestamp', 'net_disable_timestamp', { key: 'none' }),
    {
      __dev_remove_pack: { releases: [{ kinds: ['packet handler'], handle: [0] }] },
      'netdev_update_features netdev_change_features dev_close dev_open dev_set_promiscuity': {
        needsLocks: [RTNL],
      },
      synchronize_net: SLEEPS,
      'netif_rx netif_receive_skb dev_queue_xmit': { keeps: [0] },
      'dev_kfree_skb_any dev_kfree_skb_irq dev_consume_skb_any': FREES_BUFFER,
    },
  ],
  [
    'include/linux/etherdevice.h',
    made('network device', spell('alloc_etherdev', '- _mq _mqs'), ''),
  ],
  [
    'include/linux/skbuff.h',
    allocated('socket buffer', 'alloc_skb skb_clone skb_copy', ''),
    allocated('socket buffer', 'dev_alloc_skb netdev_alloc_skb', '', { take: { sleeps: false } }),
    {
      'kfree_skb kfree_skb_reason consume_skb dev_kfree_skb': FREES_BUFFER,
      'skb_queue_tail skb_queue_head __skb_queue_tail': { keeps: [1] },
    },
  ],
  [
    'include/net/netlink.h',
    allocated('socket buffer', 'nlmsg_new', ''),
    { nlmsg_free: FREES_BUFFER },
  ],
  [
    'include/linux/netlink.h',
    made('netlink socket', 'netlink_kernel_create', 'netlink_kernel_release', NULL_IS_FINE),
    registers('netlink_register_notifier', NOTIFIER),
  ],
  [
    'include/net/genetlink.h',
    registers('genl_register_family', BLOCKING),
    allocated('socket buffer', 'genlmsg_new', ''),
  ],
  [
    'include/net/rtnetlink.h',
    registers('rtnl_link_register', { both: { sleeps: true, takesLocks: [RTNL] } }),
    registers('rtnl_af_register', { ...INFALLIBLE, both: { sleeps: true, takesLocks: [RTNL] } }),
  ],
  [
    'include/linux/net.h',
    registered('socket family', 'sock_register', 'sock_unregister', {
      key: [{ argument: 0, field: 'family' }],
      release: { handle: [0] },
      ...WAITS_FOR_READERS,
    }),
    stored('socket', 3, 'sock_create sock_create_lite', 'sock_release', { give: SLEEPS }),
    stored('socket', 4, 'sock_create_kern __sock_create', ''),
    stored('socket', 1, 'kernel_accept', ''),
    made('looked-up socket', 'sockfd_lookup', 'sockfd_put', {
      take: { sleeps: false, effect: { does: 'borrow' } },
    }),
  ],
  ['include/net/udp_tunnel.h', stored('socket', 2, 'udp_sock_create', 'udp_tunnel_sock_release')],
  ['include/net/sock.h', registers('proto_register', BLOCKING)],
  [
    'include/net/protocol.h',
    registered('IPv4 protocol', 'inet_add_protocol', 'inet_del_protocol', {
      key: [0, 1],
      ...WAITS_FOR_READERS,
    }),
    registered('IPv6 protocol', 'inet6_add_protocol', 'inet6_del_protocol', {
      key: [0, 1],
      ...WAITS_FOR_READERS,
    }),
    registered('IPv4 offload', 'inet_add_offload', 'inet_del_offload', {
      key: [0, 1],
      ...WAITS_FOR_READERS,
    }),
    registers('inet_register_protosw', INFALLIBLE),
    registers('inet6_register_protosw'),
  ],
  [
    'include/net/tcp.h',
    registers('tcp_register_congestion_control tcp_register_ulp', WAITS_FOR_READERS),
  ],
  ['include/linux/inet_diag.h', registers('inet_diag_register')],
  ['include/linux/sock_diag.h', registers('sock_diag_register')],
  [
    'include/net/addrconf.h',
    registers('register_inet6addr_notifier', ATOMIC_NOTIFIER),
    registers('register_inet6addr_validator_notifier', NOTIFIER),
  ],
  ['include/net/netevent.h', registers('register_netevent_notifier', ATOMIC_NOTIFIER)],
  ['include/net/dcbevent.h', registers('register_dcbevent_notifier', ATOMIC_NOTIFIER)],
  [
    'include/net/switchdev.h',
    registers('register_switchdev_notifier', ATOMIC_NOTIFIER),
    registers('register_switchdev_blocking_notifier', NOTIFIER),
  ],
  ['include/net/fib_notifier.h', registers('register_fib_notifier', { key: [0, 1] })],
  [
    'include/net/nexthop.h',
    registers('register_nexthop_notifier', {
      ...notifier(1, false, [0, 1]),
      both: { takesLocks: [RTNL] },
    }),
  ],
  [
    'include/net/fib_rules.h',
    madeOrError('routing rule set', 'fib_rules_register', 'fib_rules_unregister'),
  ],
  ['include/net/pkt_sched.h', registers('register_qdisc')],
  ['include/net/pkt_cls.h', registers('register_tcf_proto_ops tcf_em_register')],
  ['include/net/act_api.h', registers('tcf_register_action')],
  [
    'include/net/dst_cache.h',
    registered('route cache', 'dst_cache_init', 'dst_cache_destroy', {
      release: { optional: true },
    }),
  ],
  [
    'include/net/gro_cells.h',
    registered('GRO cells', 'gro_cells_init', 'gro_cells_destroy', { release: { optional: true } }),
  ],
  [
    'include/net/page_pool/types.h',
    madeOrError('page pool', 'page_pool_create', 'page_pool_destroy', NULL_IS_FINE),
  ],
  [
    'include/linux/netpoll.h',
    registered('netpoll client', 'netpoll_setup', 'netpoll_cleanup', {
      both: { sleeps: true, takesLocks: [RTNL] },
    }),
  ],
  [
    'include/linux/netfilter.h',
    registered(
      'netfilter hook',
      'nf_register_net_hook nf_register_net_hooks',
      'nf_unregister_net_hook nf_unregister_net_hooks',
      IN_NAMESPACE,
    ),
    registers('nf_register_sockopt', BLOCKING),
  ],
  [
    'include/linux/netfilter/x_tables.h',
    registers(spell('xt_register_', 'target targets match matches template'), BLOCKING),
  ],
  ['include/linux/netfilter/nfnetlink.h', registers('nfnetlink_subsys_register', BLOCKING)],
  ['include/linux/netfilter/ipset/ip_set.h', registers('ip_set_type_register', BLOCKING)],
  [
    'include/net/netfilter/nf_tables.h',
    registers('nft_register_expr nft_register_obj', BLOCKING),
    registers('nft_register_chain_type', INFALLIBLE),
  ],
  [
    'include/net/netfilter/nf_conntrack.h',
    counted('connection tracking', 'nf_ct_netns_get', 'nf_ct_netns_put', {
      ...IN_NAMESPACE,
      take: { failure: 'errno' },
    }),
  ],
  [
    'include/net/netfilter/nf_conntrack_helper.h',
    registers('nf_conntrack_helper_register nf_conntrack_helpers_register', BLOCKING),
  ],
  [
    'include/net/netfilter/nf_log.h',
    registers('nf_log_register', {
      key: [1],
      release: { handle: [0], all: true },
      acquisition: { nature: 'reference' },
    }),
  ],
  [
    'include/net/netfilter/ipv4/nf_defrag_ipv4.h',
    counted('IPv4 defragmentation', 'nf_defrag_ipv4_enable', 'nf_defrag_ipv4_disable', {
      take: { failure: 'errno' },
    }),
  ],
  ['include/net/ip_vs.h', registers('register_ip_vs_scheduler register_ip_vs_pe')],
  [
    'include/net/xfrm.h',
    registers('xfrm_register_type xfrm_register_type_offload', { key: [0, 1] }),
    registers('xfrm_policy_register_afinfo xfrm_state_register_afinfo'),
    registers('xfrm_register_km', INFALLIBLE),
    ...['4_protocol', '6_protocol', '4_tunnel', '6_tunnel'].map((what) =>
      registered(
        `xfrm${what.replace('_', ' ')}`,
        `xfrm${what}_register`,
        `xfrm${what}_deregister`,
        IN_NAMESPACE,
      ),
    ),
  ],
  ['include/linux/sunrpc/xprt.h', registers('xprt_register_transport')],
  ['include/linux/sunrpc/rpc_pipe_fs.h', registers('rpc_pipefs_notifier_register', NOTIFIER)],
];
